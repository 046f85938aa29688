package hybrid

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxTextBytes = 512
	maxNesting   = 16
)

var etsi = threeElement(270, 750, 150e-9)

// namedImpedances are the test networks of Table 1/Q.552, and the two extremes.
var namedImpedances = [...]struct {
	names   []string // the first is the one that messages suggest
	network network
}{
	{[]string{"etsi"}, etsi},
	{[]string{"germany", "frg"}, threeElement(220, 820, 115e-9)},
	{[]string{"austria"}, threeElement(220, 820, 115e-9)},
	{[]string{"bt", "uk"}, threeElement(300, 1000, 220e-9)},
	{[]string{"ntt", "japan"}, series{resistor(600), capacitor(1e-6)}},
	{[]string{"usa", "us"}, series{resistor(900), capacitor(2.16e-6)}},
	{[]string{"open"}, resistor(openOhms)},
	{[]string{"short"}, resistor(0)},
}

// threeElement is Rs + (Rp ∥ Cp), the preferred network of Q.552 §2.2.1.1.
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
	n, err := p.series()
	if rest := strings.TrimSpace(p.rest); err == nil && rest != "" {
		err = fmt.Errorf("unexpected %q: join parts with + or ||", rest)
	}
	if err != nil {
		return Impedance{}, fmt.Errorf("impedance %q: %w", text, err)
	}
	return Impedance{strings.TrimSpace(text), n}, nil
}

// A parser descends through an impedance expression, consuming it.
type parser struct {
	rest  string
	depth int
}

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

// list reads one or more operands with any of the operators between them.
func (p *parser) list(operand func() (network, error), operators ...string) ([]network, error) {
	var parts []network
	for more := true; more; more = p.accept(operators...) {
		part, err := operand()
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	return parts, nil
}

func (p *parser) series() (network, error) {
	parts, err := p.list(p.parallel, "+")
	if len(parts) == 1 {
		return parts[0], nil
	}
	return series(parts), err
}

func (p *parser) parallel() (network, error) {
	parts, err := p.list(p.operand, "||", "//", "∥", "‖")
	if len(parts) == 1 {
		return parts[0], nil
	}
	return parallel(parts), err
}

var (
	namePattern = regexp.MustCompile(`^[A-Za-z]+`)
	// A number, then a prefix, the decimals of "4k7", and a unit.
	componentPattern = regexp.MustCompile(
		`^(?i)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:([pnuµmkr])(\d*))?\s*(ohms?|[rΩfh])?`)
)

func (p *parser) operand() (network, error) {
	if p.accept("(") {
		if p.depth++; p.depth > maxNesting {
			return nil, fmt.Errorf("brackets nest more than %d deep", maxNesting)
		}
		n, err := p.series()
		if err == nil && !p.accept(")") {
			err = fmt.Errorf("expected \")\" %s", p.place())
		}
		p.depth--
		return n, err
	}
	if name := namePattern.FindString(p.rest); name != "" {
		p.rest = p.rest[len(name):]
		return namedImpedance(name)
	}
	if m := componentPattern.FindStringSubmatch(p.rest); m != nil {
		p.rest = p.rest[len(m[0]):]
		n, err := component(m[1], m[2], m[3], m[4])
		if err != nil {
			return nil, fmt.Errorf("%q %w", strings.TrimSpace(m[0]), err)
		}
		return n, nil
	}
	return nil, fmt.Errorf("expected a name or a positive value such as etsi, 600, 150nF or 88mH %s", p.place())
}

func (p *parser) place() string {
	if p.rest == "" {
		return "at the end"
	}
	return fmt.Sprintf("at %q", p.rest)
}

func namedImpedance(name string) (network, error) {
	var known []string
	for _, z := range namedImpedances {
		for _, n := range z.names {
			if strings.EqualFold(n, name) {
				return z.network, nil
			}
		}
		known = append(known, z.names[0])
	}
	return nil, fmt.Errorf("unknown name %q: use %s, ohms, or an expression such as 270+(750||150n)",
		name, strings.Join(known, ", "))
}

func component(number, prefix, decimals, unit string) (network, error) {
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
	case strings.EqualFold(unit, "F"), unit == "" && scale <= 1e-6:
		if value > 1 {
			return nil, errors.New("is over 1 F: write capacitors in pF, nF or µF")
		}
		return capacitor(value), nil
	case strings.EqualFold(unit, "H"):
		if value > 1e3 {
			return nil, errors.New("is over 1000 H: write coils in µH, mH or H")
		}
		return inductor(value), nil
	case unit == "" && prefix == "m":
		return nil, errors.New("is ambiguous: write mH for a coil or M for megohms")
	case value > openOhms:
		return nil, errors.New("is too large: write \"open\"")
	}
	return resistor(value), nil
}

func prefixScale(prefix string) float64 {
	if prefix == "M" {
		return 1e6
	}
	switch strings.ToLower(prefix) {
	case "p":
		return 1e-12
	case "n":
		return 1e-9
	case "u", "µ", "μ": // the micro sign and the Greek letter
		return 1e-6
	case "m":
		return 1e-3
	case "k":
		return 1e3
	}
	return 1
}
