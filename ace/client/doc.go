// Package client moves files and streams through a gateway. Call [NewSender] to
// send them, and [Receive] to put them in a folder.
//
// Both retry through outages, and neither loses data in silence. They speak to
// acegate as the commands "ace send" and "ace receive" do; docs/transfer.md gives
// the formats and the limits. Unlike package ace, this one starts goroutines.
package client
