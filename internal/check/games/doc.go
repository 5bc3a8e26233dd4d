// Package games holds only tests. They play the adversaries of the no-read and no-write
// rules against package ace, in every suite.
//
// An adversary takes keys and cells apart with package spec, and hands them to the
// exported API. A game tries known attacks and proves nothing about others. So that none
// passes for want of an attack, each is also played against faulty variants, and must win.
package games
