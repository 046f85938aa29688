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

// Set reads a value as people type it, and checks it. After an error the field may have changed.
func (k Key) Set(text string) error {
	switch k.value.Kind() {
	case reflect.Bool:
		word := strings.ToLower(strings.TrimSpace(text))
		if k.value.SetBool(slices.Contains([]string{"true", "on", "yes"}, word)); !k.value.Bool() && !slices.Contains([]string{"false", "off", "no"}, word) {
			return Errorf(k.Name, " is %.80q: use true or false", text)
		}
	case reflect.String:
		if len(k.Words()) > 0 {
			text = strings.ToLower(strings.TrimSpace(text))
		}
		if k.Tag.Get("form") == "network" {
			if doubt := groupedInNetwork.FindStringSubmatch(text); doubt != nil {
				return Errorf(k.Name, " is %.80q: %s may have thousands or decimals, so write it as in 1200 or 1.2", text, doubt[2])
			}
			text = commaInNetwork.ReplaceAllString(text, "$1.$3")
		}
		k.value.SetString(text)
	default:
		x, err := k.number(text)
		if err != nil {
			return Errorf(k.Name, " is %.80q: %w", text, err)
		}
		k.value.Set(reflect.ValueOf(cmp.Or(x, 0)).Convert(k.value.Type())) // never minus zero
	}
	return k.check()
}

var (
	// pointedThousands is a route's length as much of Europe writes it.
	pointedThousands = regexp.MustCompile(`^[1-9]\d?\.\d\d0( ?km)?$`)
	commaInNetwork   = regexp.MustCompile(`((^|[^\w.])\d+),(\d)`)
	groupedInNetwork = regexp.MustCompile(`(^|[^\w.])([1-9]\d{0,2},\d{3}|[1-9]\d?\.\d\d0)\s*($|[+|)Ω]|(?i:ohm))`)
)

func (k Key) number(text string) (float64, error) {
	least, most := k.Range()
	if strings.EqualFold(strings.TrimSpace(text), "off") && math.IsInf(most-least, 0) {
		return math.Inf(int(math.Copysign(1, least+most))), nil
	}
	allowed := cmp.Or(k.Allowed(), "of up to nine digits")
	switch x, err := textfile.Number(k.Name, text); {
	case errors.Is(err, textfile.ErrNotANumber):
		return 0, fmt.Errorf("%w, %s", err, allowed)
	case err != nil:
		return 0, err
	case strings.HasSuffix(k.Name, "length_km") && pointedThousands.MatchString(text):
		return 0, fmt.Errorf("the point may mark thousands or decimals, so write %.0f or %g", 1000*x, x)
	case least == most && (math.IsNaN(x) || math.IsInf(x, 0)):
		return 0, errors.New("use a finite number")
	case k.value.CanInt() && (x != math.Trunc(x) || math.Abs(x) > min(max(most, math.MaxInt32), math.MaxInt)):
		return 0, fmt.Errorf("use a whole number, %s", allowed)
	default:
		return x, nil
	}
}

func (k Key) check() error {
	words := k.Words()
	switch least, most := k.Range(); {
	case k.Allowed() == "" || slices.Contains(words, k.Text()):
		return nil
	case k.value.Kind() == reflect.String:
		return Errorf(k.Name, " is %.80q: use %s; the nearest is %q", k.Text(), k.Allowed(), spelling.Nearest(k.Text(), words))
	case len(words) == 0:
		if x := k.value.Convert(reflect.TypeFor[float64]()).Float(); least <= x && x <= most {
			return nil
		}
	}
	return Errorf(k.Name, " is %s: use %s", k.TOML(), k.Allowed())
}

// Offset reads a number that is given by a word and perhaps a step from it, such as "last-5".
func Offset(text string, words map[string]int) (n int, ok bool) {
	text = strings.ReplaceAll(strings.ToLower(textfile.PlainMinus(text)), " ", "")
	step := strings.TrimLeftFunc(text, unicode.IsLetter)
	base, known := words[strings.TrimSuffix(text, step)]
	by, err := strconv.ParseInt(cmp.Or(step, "+0"), 10, 24)
	return base + int(by), known && err == nil && (step == "" || !unicode.IsDigit(rune(step[0])))
}
