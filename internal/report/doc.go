// Package report turns plain data into pictures, and into one HTML file that needs no
// network, fits any screen and prints well.
//
// A [Document] is a list of sections, and each [Section] a list of parts: [Text], [Code],
// [Facts], a [Table], an [Audio] player, [Images], or a [Picture] such as a [Figure]. [Save] writes
// pictures alone, as SVG or PNG.
//
// Each part writes itself through a template of page.html. A picture is drawn in two steps, with
// gonum's vector graphics: it is laid out for a width, which settles its height, and then painted
// on a canvas of that size. Lengths are in points, and y runs upward.
//
// Every string is plain text, never markup, so it may come from a user.
package report
