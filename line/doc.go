// Package line is the plant between two terminals: cable, wire or radio, repeaters and
// their regulators, and the catalogue of line systems.
//
// A span of cable loses some 40 dB at the top of the band and little at the bottom. The
// repeater after it has an equaliser that cancels both the loss and its phase. What is
// left for the signal to suffer is small: the equaliser's error, the change of the loss
// with temperature, reflections, the noise of the amplifier's input, and its distortion.
// The top of the band is sent higher than the bottom, to even out the noise.
//
// A route has hundreds of repeaters. Their thermal noise and second-order products add
// in power. Third-order products add in voltage within a homogeneous section of at most
// 280 km, and in power between sections (G.222 §2.4). The [Exact] model runs each span
// and repeater on the waveform. The [Lumped] model runs one stage of the same kind,
// whose constants are those sums.
//
// A system's [Medium] selects its plant, and its traits say which [Conditions] it feels.
//
// A [Line] takes and gives the signal at flat level, on the [level.Line] scale.
// Propagation time is not part of it: the caller holds the signal back by
// [Section.DelayMs], and can hide its own buffering there.
package line
