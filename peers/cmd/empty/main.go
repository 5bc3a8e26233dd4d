// Empty does nothing. It is the baseline for the start-up time of ../minimal.
package main

func main() {}
