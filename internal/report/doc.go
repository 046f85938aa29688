// Package report turns plain data into pictures, and into one HTML file that needs no
// network, fits any screen and prints well.
//
// A [Document] is a list of sections, and each [Section] a list of parts: [Text], [Code],
// [Facts], a [Table], an [Audio] player, or a [Picture] such as a [Figure]. [Save] writes one
// picture alone, as SVG or PNG.
//
// Every string is plain text, never markup, so it may come from a user.
package report
