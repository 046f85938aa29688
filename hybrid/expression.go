package hybrid

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Design values, beyond what any real network needs.
const (
	// maxTextBytes is the length of the longest text of an impedance or a loop.
	maxTextBytes = 512
	// maxNesting is the greatest depth of brackets, which bounds the parser's recursion.
	maxNesting = 16
	// maxFarads is the largest capacitor. A larger one has most likely lost its prefix.
	maxFarads = 1
	// maxHenries is the largest coil, likewise.
	maxHenries = 1e3
)

// The SI prefixes.
const (
	pico  = 1e-12
	nano  = 1e-9
	micro = 1e-6
	milli = 1e-3
	kilo  = 1e3
	mega  = 1e6
)

// etsi is the European reference impedance (Table 1/Q.552).
var etsi = threeElement(270, 750, 150e-9)

// namedImpedances are the test networks of Table 1/Q.552, and the two extremes.
var namedImpedances = [...]struct {
	names   []string // the first is the one that messages suggest
	network network
}{
	{names: []string{"etsi"}, network: etsi},
	{names: []string{"germany", "frg"}, network: threeElement(220, 820, 115e-9)},
	{names: []string{"austria"}, network: threeElement(220, 820, 115e-9)},
	{names: []string{"bt", "uk"}, network: threeElement(300, 1000, 220e-9)},
	{names: []string{"ntt", "japan"}, network: series{resistor(600), capacitor(1e-6)}},
	{names: []string{"usa", "us"}, network: series{resistor(900), capacitor(2.16e-6)}},
	{names: []string{"open"}, network: resistor(openOhms)},
	{names: []string{"short"}, network: resistor(0)},
}

// threeElement returns Rs + (Rp ∥ Cp), the preferred network of Q.552 §2.2.1.1.
func threeElement(rs, rp resistor, cp capacitor) network { return series{rs, parallel{rp, cp}} }

// ParseImpedance reads a name, a component, or an expression made of them.
//
// The names are etsi, germany, austria, bt, ntt and usa (Table 1/Q.552), open
// and short. A component is a number with an optional prefix (p, n, u or µ, m,
// k, M) and unit (R, Ω or ohm, F, H), as in "600", "1k", "4k7", "2.16µF" or
// "88 mH". Without a unit, p, n and µ mean a capacitor. "+" joins in series;
// "||" or "//" joins in parallel and binds tighter: "270R + 750R//150nF".
func ParseImpedance(text string) (Impedance, error) {
	if len(text) > maxTextBytes {
		return Impedance{}, fmt.Errorf("impedance %.20q… is too long: use at most %d bytes", text, maxTextBytes)
	}

	p := parser{rest: text}
	network, err := p.parseAll()
	if err != nil {
		return Impedance{}, fmt.Errorf("impedance %q: %w", text, err)
	}
	return Impedance{text: strings.TrimSpace(text), network: network}, nil
}

// A parser reads an impedance expression by recursive descent, with a method for each rule of this grammar:
//
//	series   = parallel { "+" parallel }
//	parallel = operand { "||" operand }
//	operand  = "(" series ")" | name | component
type parser struct {
	rest  string // the text that is still to be read
	depth int    // of the brackets that are open
}

// parseAll reads an expression that must take up the whole text.
func (p *parser) parseAll() (network, error) {
	network, err := p.parseSeries()
	if err != nil {
		return nil, err
	}
	if rest := strings.TrimSpace(p.rest); rest != "" {
		return nil, fmt.Errorf("unexpected %q: join parts with + or ||", rest)
	}
	return network, nil
}

// accept skips any space. If one of the tokens comes next, it skips that too and returns true.
func (p *parser) accept(tokens ...string) bool {
	p.rest = strings.TrimSpace(p.rest)
	for _, token := range tokens {
		if rest, ok := strings.CutPrefix(p.rest, token); ok {
			p.rest = rest
			return true
		}
	}
	return false
}

// parseList reads one or more parts with any of the operators between them.
func (p *parser) parseList(parsePart func() (network, error), operators ...string) ([]network, error) {
	var parts []network
	for {
		part, err := parsePart()
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
		if !p.accept(operators...) {
			return parts, nil
		}
	}
}

// parseSeries reads one network, or several that are joined in series.
func (p *parser) parseSeries() (network, error) {
	parts, err := p.parseList(p.parseParallel, "+")
	if err != nil {
		return nil, err
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	return series(parts), nil
}

// parseParallel reads one operand, or several that are joined in parallel.
func (p *parser) parseParallel() (network, error) {
	parts, err := p.parseList(p.parseOperand, "||", "//", "∥", "‖")
	if err != nil {
		return nil, err
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	return parallel(parts), nil
}

var (
	namePattern = regexp.MustCompile(`^[A-Za-z]+`)
	// componentPattern captures a number, then a prefix, the decimals of "4k7", and a unit.
	componentPattern = regexp.MustCompile(
		`^(?i)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:([pnuµmkr])(\d*))?\s*(ohms?|[rΩfh])?`)
)

// parseOperand reads an expression in brackets, a name or a component.
func (p *parser) parseOperand() (network, error) {
	if p.accept("(") {
		return p.parseBracketed()
	}

	if name := namePattern.FindString(p.rest); name != "" {
		p.rest = p.rest[len(name):]
		return namedImpedance(name)
	}

	match := componentPattern.FindStringSubmatch(p.rest)
	if match == nil {
		return nil, fmt.Errorf("expected a name or a positive value such as etsi, 600, 150nF or 88mH %s", p.position())
	}
	text := match[0]
	p.rest = p.rest[len(text):]
	component, err := newComponent(match[1], match[2], match[3], match[4])
	if err != nil {
		return nil, fmt.Errorf("%q %w", strings.TrimSpace(text), err)
	}
	return component, nil
}

// parseBracketed reads what follows an opening bracket, up to and including the closing one.
func (p *parser) parseBracketed() (network, error) {
	p.depth++
	if p.depth > maxNesting {
		return nil, fmt.Errorf("brackets nest more than %d deep", maxNesting)
	}
	network, err := p.parseSeries()
	if err != nil {
		return nil, err
	}
	if !p.accept(")") {
		return nil, fmt.Errorf("expected \")\" %s", p.position())
	}
	p.depth--
	return network, nil
}

// position says, for an error message, how far the parser has read.
func (p *parser) position() string {
	if p.rest == "" {
		return "at the end"
	}
	return fmt.Sprintf("at %q", p.rest)
}

// namedImpedance returns the network of a name such as "etsi", or an error that lists the names.
func namedImpedance(name string) (network, error) {
	var known []string
	for _, entry := range namedImpedances {
		for _, alias := range entry.names {
			if strings.EqualFold(alias, name) {
				return entry.network, nil
			}
		}
		known = append(known, entry.names[0])
	}
	return nil, fmt.Errorf("unknown name %q: use %s, ohms, or an expression such as 270+(750||150n)",
		name, strings.Join(known, ", "))
}

// newComponent returns the resistor, coil or capacitor that the parts of a text such as "4k7" or "150nF" stand for.
// Any but the number may be empty. An error is worded to follow that text.
func newComponent(number, prefix, decimals, unit string) (network, error) {
	if decimals != "" {
		number += "." + decimals
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return nil, errors.New("is not a usable number")
	}
	scale := prefixScale(prefix)
	value *= scale

	switch {
	case strings.EqualFold(unit, "F"), unit == "" && scale <= micro:
		if value > maxFarads {
			return nil, errors.New("is over 1 F: write capacitors in pF, nF or µF")
		}
		return capacitor(value), nil
	case strings.EqualFold(unit, "H"):
		if value > maxHenries {
			return nil, errors.New("is over 1000 H: write coils in µH, mH or H")
		}
		return inductor(value), nil
	case unit == "" && prefix == "m":
		return nil, errors.New("is ambiguous: write mH for a coil or M for megohms")
	case value > openOhms:
		return nil, errors.New("is too large: write \"open\"")
	default:
		return resistor(value), nil
	}
}

// prefixScale returns the factor of an SI prefix, or 1 for any other text. Only "M" and "m" differ by their case.
func prefixScale(prefix string) float64 {
	if prefix == "M" {
		return mega
	}
	switch strings.ToLower(prefix) {
	case "p":
		return pico
	case "n":
		return nano
	case "u", "\u00b5", "\u03bc": // the micro sign and the Greek letter mu
		return micro
	case "m":
		return milli
	case "k":
		return kilo
	default:
		return 1
	}
}
