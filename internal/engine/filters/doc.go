// Package filters works out what lies between a channel's two modems.
//
// All of it but the repeaters is linear. So the filters of a group, a supergroup or the line come,
// for each channel, to one complex response over 3.1 kHz, which a few poles at 8 kHz can match.
//
// A [Set] says which [Filter] stands at each [Place]: one that is designed here, or the user's own.
// A [Link] walks a plan and its stations to find those that a channel meets, and fits them.
package filters
