package keys

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

var (
	// ambiguousLength is a route's length as much of Europe writes it: 2.500 for 2500 km.
	ambiguousLength = regexp.MustCompile(`^[1-9]\d?\.\d\d0( ?km)?$`)
	// ambiguousResistance captures, in its second group, a number of ohms in a network that may have
	// a separator of thousands: 1,200 or 1.200.
	ambiguousResistance = regexp.MustCompile(`(^|[^\w.])([1-9]\d{0,2},\d{3}|[1-9]\d?\.\d\d0)\s*($|[+|)Ω]|(?i:ohm))`)
	// networkDecimalComma captures, in its first and third groups, what stands either side of a
	// decimal comma in a network.
	networkDecimalComma = regexp.MustCompile(`((^|[^\w.])\d+),(\d)`)
)

// Set reads a value as people type it, and checks it. After an error the field may have changed.
func (k Key) Set(text string) error {
	var err error
	switch k.value.Kind() {
	case reflect.Bool:
		err = k.setBool(text)
	case reflect.String:
		err = k.setString(text)
	case reflect.Pointer:
		err = k.setSwitchable(text)
	default:
		err = k.setNumber(text)
	}
	if err != nil {
		return err
	}
	if k.store != nil {
		k.store()
	}
	return k.check()
}

// setBool stores a word for true or false, in any letter case.
func (k Key) setBool(text string) error {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "on", "yes":
		k.value.SetBool(true)
	case "false", "off", "no":
		k.value.SetBool(false)
	default:
		return Errorf(k.Name, " is %.80q: use true or false", text)
	}
	return nil
}

// setString stores text. One of a list of words may have any letter case, and the numbers in a
// network may have decimal commas.
func (k Key) setString(text string) error {
	if len(k.Words()) > 0 {
		text = strings.ToLower(strings.TrimSpace(text))
	}
	if k.Tag.Get("form") == "network" {
		if match := ambiguousResistance.FindStringSubmatch(text); match != nil {
			return Errorf(k.Name, " is %.80q: %s may have thousands or decimals, so write it as in 1200 or 1.2",
				text, match[2])
		}
		text = networkDecimalComma.ReplaceAllString(text, "$1.$3")
	}
	k.value.SetString(text)
	return nil
}

// setSwitchable stores "off" as nil, and a number behind a new pointer, since copies of the struct share the old one.
func (k Key) setSwitchable(text string) error {
	if strings.EqualFold(strings.TrimSpace(text), offText) {
		k.value.SetZero()
		return nil
	}
	number, err := k.parseNumber(text)
	if err != nil {
		return Errorf(k.Name, " is %.80q: %w", text, err)
	}
	k.value.Set(reflect.ValueOf(new(number + 0))) // the sum is never minus zero
	return nil
}

// setNumber stores a number in a field of any numeric type.
func (k Key) setNumber(text string) error {
	number, err := k.parseNumber(text)
	if err != nil {
		return Errorf(k.Name, " is %.80q: %w", text, err)
	}
	if number == 0 {
		number = 0 // not minus zero, which would be printed with its sign
	}
	k.value.Set(reflect.ValueOf(number).Convert(k.value.Type()))
	return nil
}

// parseNumber reads a number that the key's field can hold, and leaves its range to check.
// The error says what to write instead.
func (k Key) parseNumber(text string) (float64, error) {
	least, most := k.Range()
	if strings.EqualFold(strings.TrimSpace(text), offText) {
		if math.IsInf(most, 0) {
			return most, nil
		}
		if math.IsInf(least, 0) {
			return least, nil
		}
	}

	allowed := cmp.Or(k.Allowed(), "of up to nine digits")
	number, err := textfile.Number(k.Name, text)
	if errors.Is(err, textfile.ErrNotANumber) {
		return 0, fmt.Errorf("%w, %s", err, allowed)
	}
	if err != nil {
		return 0, err
	}

	if strings.HasSuffix(k.Name, "length_km") && ambiguousLength.MatchString(text) {
		return 0, fmt.Errorf("the point may mark thousands or decimals, so write %.0f or %g", 1000*number, number)
	}
	hasNoRange := least == most
	if hasNoRange && (math.IsNaN(number) || math.IsInf(number, 0)) {
		return 0, errors.New("use a finite number")
	}
	// A whole number has 32 bits, unless its range needs more and an int has them.
	maxWhole := min(max(most, math.MaxInt32), math.MaxInt)
	if k.value.CanInt() && (number != math.Trunc(number) || math.Abs(number) > maxWhole) {
		return 0, fmt.Errorf("use a whole number, %s", allowed)
	}
	return number, nil
}

// check refuses a value that is not among the key's words, or is outside its range.
func (k Key) check() error {
	allowed := k.Allowed()
	words := k.Words()
	if allowed == "" || slices.Contains(words, k.Text()) {
		return nil
	}
	if k.value.Kind() == reflect.String {
		nearest := spelling.Nearest(k.Text(), words)
		return Errorf(k.Name, " is %.80q: use %s; the nearest is %q", k.Text(), allowed, nearest)
	}
	if len(words) == 0 && k.isInRange() {
		return nil
	}
	return Errorf(k.Name, " is %s: use %s", k.TOML(), allowed)
}

// isInRange reports whether the value of a numeric key lies within its range. NaN does not.
func (k Key) isInRange() bool {
	if k.IsSwitchable() && k.value.IsNil() {
		return true
	}
	least, most := k.Range()
	number := reflect.Indirect(k.value).Convert(reflect.TypeFor[float64]()).Float()
	return least <= number && number <= most
}

// Offset reads a number that is given by a word and perhaps a signed step from it, such as "last-5".
// words holds the number that each word stands for.
func Offset(text string, words map[string]int) (n int, ok bool) {
	// stepBits bounds the step, so that the sum cannot overflow.
	const stepBits = 24

	text = strings.ToLower(textfile.PlainMinus(text))
	text = strings.ReplaceAll(text, " ", "")
	stepText := strings.TrimLeftFunc(text, unicode.IsLetter)
	base, ok := words[strings.TrimSuffix(text, stepText)]
	if !ok {
		return 0, false
	}
	if stepText == "" {
		return base, true
	}

	step, err := strconv.ParseInt(stepText, 10, stepBits)
	hasSign := stepText[0] == '+' || stepText[0] == '-'
	if err != nil || !hasSign {
		return 0, false
	}
	return base + int(step), true
}
