package hybrid

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxLoopKm    = 50
	maxCoilMH    = 1000
	kmPerFoot    = 0.3048e-3
	spacingHFeet = 6000 // between the coils of "H" loading
)

// A Loop is the subscriber's line, from the exchange to the telephone. It is
// immutable. The zero value is no line at all.
type Loop struct {
	elements []element
	km       float64
}

// LengthKm returns the length from exchange to telephone, without bridged taps.
func (l Loop) LengthKm() float64 { return l.km }

// Input returns the impedance in ohms that the exchange sees when the loop ends
// in the given one: Z2 of Q.552 I-6.
func (l Loop) Input(end Impedance, frequencyHz float64) complex128 {
	return l.chain(frequencyHz).input(end.At(frequencyHz))
}

func (l Loop) chain(frequencyHz float64) chain {
	m := chain{1, 0, 0, 1}
	for _, e := range l.elements {
		m = m.then(e.chain(angular(frequencyHz)))
	}
	return m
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
	b := loopBuilder{spareKm: lengthKm}
	for piece := range strings.SplitSeq(strings.ReplaceAll(strings.ToLower(text), ",", "+"), "+") {
		if err := b.add(strings.TrimSpace(piece)); err != nil {
			return Loop{}, fmt.Errorf("cable %q: %w", text, err)
		}
	}
	return b.Loop, nil
}

type loopBuilder struct {
	Loop
	spareKm   float64 // for the cable that gives no length
	spareUsed bool
}

const decimal = `(\d+\.?\d*|\.\d+)`

var (
	coilPattern = regexp.MustCompile(`^coil[\s:]*` + decimal + `\s*mh$`)
	// "tap", the gauge and its unit, the loading, the length and its unit.
	spanPattern = regexp.MustCompile(`^(tap)?[\s:]*` + decimal + `\s*(mm|awg)` +
		`(?:[\s:]*h(\d+)\b)?(?:[\s:]*` + decimal + `\s*(km|m|kft|ft))?$`)
)

func (b *loopBuilder) add(piece string) error {
	if m := coilPattern.FindStringSubmatch(piece); m != nil {
		c, err := parseCoil(m[1])
		b.elements = append(b.elements, c)
		return err
	}
	m := spanPattern.FindStringSubmatch(piece)
	if m == nil {
		return fmt.Errorf("cannot read %q: write pieces such as 0.5mm, 0.4mm 1.2km, 24awg H88 5km, "+
			"coil 88mH or tap 0.4mm 300m, joined by +", piece)
	}
	isTap, gauge, gaugeUnit, loading, length, lengthUnit := m[1] != "", m[2], m[3], m[4], m[5], m[6]
	c, err := findCable(fmt.Sprint(number(gauge), gaugeUnit))
	if err != nil {
		return err
	}
	s := span{c, inKm(number(length), lengthUnit)}
	switch {
	case isTap && (length == "" || loading != "" || s.km > maxLoopKm):
		return fmt.Errorf("%q: give a tap a length of at most %d km, and no loading", piece, maxLoopKm)
	case isTap:
		b.elements = append(b.elements, bridgedTap(s))
		return nil
	case length == "" && b.spareUsed:
		return errors.New("only one cable may leave out its length: write it as in 0.4mm 1.2km")
	case length == "":
		s.km, b.spareUsed = b.spareKm, true
	}
	if b.km += s.km; b.km > maxLoopKm {
		return fmt.Errorf("the loop is %g km long: use at most %d km", b.km, maxLoopKm)
	}
	if loading == "" {
		b.elements = append(b.elements, s)
		return nil
	}
	each, err := parseCoil(loading)
	b.addLoaded(s, each)
	return err
}

// addLoaded begins with half a section, and leaves at least that much after the last coil.
func (b *loopBuilder) addLoaded(s span, each coil) {
	const halfKm = spacingHFeet * kmPerFoot / 2
	for ; s.km >= 2*halfKm-1e-9; s.km -= 2 * halfKm {
		b.elements = append(b.elements, span{s.cable, halfKm}, each, span{s.cable, halfKm})
	}
	b.elements = append(b.elements, span{s.cable, max(s.km, 0)})
}

func parseCoil(millihenries string) (coil, error) {
	mH := number(millihenries)
	if mH > maxCoilMH {
		return 0, fmt.Errorf("a loading coil of %g mH: use at most %d mH", mH, maxCoilMH)
	}
	return coil(mH * 1e-3), nil
}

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

// number reads digits that a pattern has matched. None give 0, and too many +Inf.
func number(digits string) float64 {
	v, _ := strconv.ParseFloat(digits, 64)
	return v
}

func inKm(length float64, unit string) float64 {
	switch unit {
	case "m":
		return length / 1000
	case "kft":
		return length * 1000 * kmPerFoot
	case "ft":
		return length * kmPerFoot
	}
	return length
}
