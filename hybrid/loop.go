package hybrid

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	// maxLoopKm is the length of the longest loop or tap, a design value beyond any real one.
	maxLoopKm = 50
	// maxCoilMH is the inductance of the largest loading coil, likewise.
	maxCoilMH = 1000
	// kmPerFoot converts the lengths of North American plant.
	kmPerFoot = 0.3048e-3
	// hLoadingSpacingFeet is the distance between the coils of "H" loading.
	hLoadingSpacingFeet = 6000
	// lengthToleranceKm allows for rounding where a length is a whole number of those spacings.
	lengthToleranceKm = 1e-9
)

// A Loop is the subscriber's line, from the exchange to the telephone. It is
// immutable. The zero value is no line at all.
type Loop struct {
	pieces []twoPort // from the exchange outwards
	km     float64
	text   string // that it was parsed from
}

// LengthKm returns the length from exchange to telephone, without bridged taps.
func (l Loop) LengthKm() float64 { return l.km }

// Input returns the impedance in ohms that the exchange sees when the loop ends
// in the given one: Z2 of Q.552 I-6.
func (l Loop) Input(end Impedance, frequencyHz float64) complex128 {
	return l.chainMatrix(frequencyHz).inputImpedance(end.At(frequencyHz))
}

// chainMatrix returns the matrix of the whole loop, with the exchange at port 1.
func (l Loop) chainMatrix(frequencyHz float64) chainMatrix {
	product := chainMatrix{a: 1, b: 0, c: 0, d: 1}
	for _, piece := range l.pieces {
		product = product.followedBy(piece.chainMatrix(complexFrequency(frequencyHz)))
	}
	return product
}

// ParseLoop reads a list of pieces, from the exchange outwards, joined by "+" or ",":
//
//	0.5mm            a cable, lengthKm long
//	0.4mm 1.2km      a cable of its own length, in km, m, kft or ft
//	24awg H88 5km    a cable with an 88 mH coil every 6000 ft, the first at 3000 ft
//	coil 88mH        one loading coil
//	tap 0.4mm 300m   a bridged tap
//
// The cables are 0.32, 0.4, 0.5, 0.6, 0.63 and 0.9 mm, and 26, 24, 22 and
// 19 AWG. One cable at most may leave out its length. If none does, lengthKm is
// not used.
func ParseLoop(text string, lengthKm float64) (Loop, error) {
	if !(lengthKm >= 0 && lengthKm <= maxLoopKm) {
		return Loop{}, fmt.Errorf("loop length %g km: use 0 to %d km", lengthKm, maxLoopKm)
	}
	if len(text) > maxTextBytes {
		return Loop{}, fmt.Errorf("cable %.20q… is too long: use at most %d bytes", text, maxTextBytes)
	}

	builder := loopBuilder{loop: Loop{text: text}, defaultKm: lengthKm}
	pieces := strings.ReplaceAll(strings.ToLower(text), ",", "+")
	for piece := range strings.SplitSeq(pieces, "+") {
		if err := builder.add(strings.TrimSpace(piece)); err != nil {
			return Loop{}, fmt.Errorf("cable %q: %w", text, err)
		}
	}
	return builder.loop, nil
}

// A loopBuilder puts a loop together from the text of its pieces.
type loopBuilder struct {
	loop        Loop
	defaultKm   float64 // for the one cable that may give no length
	defaultUsed bool
}

// decimalPattern matches and captures a number with no sign or exponent.
const decimalPattern = `(\d+\.?\d*|\.\d+)`

var (
	// coilPattern captures the millihenries of a single coil.
	coilPattern = regexp.MustCompile(`^coil[\s:]*` + decimalPattern + `\s*mh$`)
	// cablePattern captures the fields of a cableText, in their order.
	cablePattern = regexp.MustCompile(`^(tap)?[\s:]*` + decimalPattern + `\s*(mm|awg)` +
		`(?:[\s:]*h(\d+)\b)?(?:[\s:]*` + decimalPattern + `\s*(km|m|kft|ft))?$`)
)

// A cableText holds the parts of a piece such as "24awg h88 5km". A part that was left out is empty.
type cableText struct {
	isTap      bool
	gauge      string
	gaugeUnit  string
	loadingMH  string
	length     string
	lengthUnit string
}

// splitCableText returns the parts of a piece, or false if it is not written as a cable or a tap.
func splitCableText(piece string) (cableText, bool) {
	match := cablePattern.FindStringSubmatch(piece)
	if match == nil {
		return cableText{}, false
	}
	return cableText{
		isTap:      match[1] != "",
		gauge:      match[2],
		gaugeUnit:  match[3],
		loadingMH:  match[4],
		length:     match[5],
		lengthUnit: match[6],
	}, true
}

// add reads one piece, in lower case, and puts it at the telephone's end of the loop.
func (b *loopBuilder) add(piece string) error {
	if match := coilPattern.FindStringSubmatch(piece); match != nil {
		coil, err := parseCoil(match[1])
		if err != nil {
			return err
		}
		b.loop.pieces = append(b.loop.pieces, coil)
		return nil
	}

	text, ok := splitCableText(piece)
	if !ok {
		return fmt.Errorf("cannot read %q: write pieces such as 0.5mm, 0.4mm 1.2km, 24awg H88 5km, "+
			"coil 88mH or tap 0.4mm 300m, joined by +", piece)
	}
	// The gauge is printed afresh, so that ".50mm" is "0.5mm".
	cable, err := findCable(fmt.Sprint(parseDecimal(text.gauge), text.gaugeUnit))
	if err != nil {
		return err
	}
	line := uniformLine{cable: cable, km: inKm(parseDecimal(text.length), text.lengthUnit)}
	if !text.isTap {
		return b.addLine(line, text)
	}

	if text.length == "" || text.loadingMH != "" || line.km > maxLoopKm {
		return fmt.Errorf("%q: give a tap a length of at most %d km, and no loading", piece, maxLoopKm)
	}
	b.loop.pieces = append(b.loop.pieces, bridgedTap(line))
	return nil
}

// addLine lengthens the loop by a line, with the loading that its text gives. If that gives no length, the line takes
// the default.
func (b *loopBuilder) addLine(line uniformLine, text cableText) error {
	if text.length == "" {
		if b.defaultUsed {
			return errors.New("only one cable may leave out its length: write it as in 0.4mm 1.2km")
		}
		line.km = b.defaultKm
		b.defaultUsed = true
	}

	b.loop.km += line.km
	if b.loop.km > maxLoopKm {
		return fmt.Errorf("the loop is %g km long: use at most %d km", b.loop.km, maxLoopKm)
	}

	if text.loadingMH == "" {
		b.loop.pieces = append(b.loop.pieces, line)
		return nil
	}
	coil, err := parseCoil(text.loadingMH)
	if err != nil {
		return err
	}
	b.addLoadedLine(line, coil)
	return nil
}

// addLoadedLine adds a line with a coil at each spacing of "H" loading. The first coil is half a spacing from the
// start, and at least that much is left after the last.
func (b *loopBuilder) addLoadedLine(line uniformLine, coil loadingCoil) {
	const spacingKm = hLoadingSpacingFeet * kmPerFoot
	halfSpacing := uniformLine{cable: line.cable, km: spacingKm / 2}
	remainingKm := line.km
	for remainingKm >= spacingKm-lengthToleranceKm {
		b.loop.pieces = append(b.loop.pieces, halfSpacing, coil, halfSpacing)
		remainingKm -= spacingKm
	}
	b.loop.pieces = append(b.loop.pieces, uniformLine{cable: line.cable, km: max(remainingKm, 0)})
}

// parseCoil returns the coil of an inductance that is given as digits.
func parseCoil(millihenries string) (loadingCoil, error) {
	mH := parseDecimal(millihenries)
	if mH > maxCoilMH {
		return 0, fmt.Errorf("a loading coil of %g mH: use at most %d mH", mH, maxCoilMH)
	}
	return loadingCoil(mH * milli), nil
}

// findCable returns the cable of a name such as "0.5mm", or an error that lists the names.
func findCable(name string) (cable, error) {
	var known []string
	for _, c := range cables {
		if c.name == name {
			return c, nil
		}
		known = append(known, c.name)
	}
	return cable{}, fmt.Errorf("unknown cable %s: use %s", name, strings.Join(known, ", "))
}

// parseDecimal reads digits that a pattern has matched. None give 0, and too many +Inf.
func parseDecimal(digits string) float64 {
	value, _ := strconv.ParseFloat(digits, 64)
	return value
}

// inKm converts a length in "m", "kft" or "ft" to kilometres. Any other unit is taken to be those already.
func inKm(length float64, unit string) float64 {
	switch unit {
	case "m":
		return length / kilo
	case "kft":
		return length * kilo * kmPerFoot
	case "ft":
		return length * kmPerFoot
	default:
		return length
	}
}
