package measure

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// maskVersion is the version of the TOML form that this package reads.
const maskVersion = 1

var (
	// tomlMaskLine matches a line that only the TOML form of a mask would have, even if it is miswritten.
	tomlMaskLine = regexp.MustCompile(`(?im)^\s*(\[\[|\[\s*bands?\s*\]|(bands?|from_hz)\s*=)`)
	// ambiguousNumber matches one such as "3,400" or "3.400", which could be 3400 or 3.4. A unit may follow it.
	ambiguousNumber = regexp.MustCompile(`^-?[1-9]\d{0,2}[,.]\d{3}( ?\pL+)?$`)
)

// ParseMask reads a mask from CSV with a header, or from TOML with a [[band]] for each band.
// The columns or keys are the fields of a [Band], written as in from_hz and max_absolute_loss_db.
// A limit that is left empty is not checked.
func ParseMask(data []byte) (Mask, error) {
	if len(data) > textfile.MaxBytes {
		return nil, textfile.ErrTooLarge
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}

	parse := parseCSVMask
	if tomlMaskLine.MatchString(text) {
		parse = parseTOMLMask
	}
	mask, err := parse(text)
	if err != nil {
		return nil, err
	}

	if len(mask) == 0 {
		return nil, fmt.Errorf("the mask has no bands: give a row or a [[band]] for each, with %s",
			strings.Join(maskKeys(), ", "))
	}
	if len(mask) > maxBands {
		return nil, fmt.Errorf("the mask has too many bands: use at most %d", maxBands)
	}
	return mask, nil
}

// parseTOMLMask reads the [[band]] tables of a mask. It stops at one more than maxBands.
func parseTOMLMask(text string) (Mask, error) {
	document, err := tomlfile.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	if err := document.CheckVersion(maskVersion); err != nil {
		return nil, err
	}
	tables, err := document.Find("band").Tables()
	if err != nil {
		return nil, err
	}
	for _, item := range document.Items {
		if !slices.Contains([]string{"title", "version", "band"}, item.Name) {
			return nil, item.Errorf("unknown key %.80q: a mask has only a title, a version and [[band]] tables", item.Name)
		}
	}

	var mask Mask
	for _, table := range tables[:min(len(tables), maxBands+1)] {
		var builder bandBuilder
		for _, item := range table.Items {
			if item.Kind != tomlfile.Scalar {
				return nil, item.Errorf("%s takes one value, not a list or a table", item.Key())
			}
			if err := builder.set(item.Name, item.Text); err != nil {
				return nil, item.Errorf("%w", err)
			}
		}
		band, err := builder.finish()
		if err != nil {
			return nil, table.Errorf("%w", err)
		}
		mask = append(mask, band)
	}
	return mask, nil
}

// maskKeys lists the keys that a band may have in a mask file.
func maskKeys() []string {
	keys := []string{"from_hz", "to_hz"}
	for _, limit := range new(Band).limits() {
		keys = append(keys, limit.key)
	}
	return append(keys, "stage", "name")
}

// lowerCaseLetters keeps only the letters of a heading, in lower case. That makes "From (Hz)" and "from_hz" the same.
func lowerCaseLetters(heading string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// maskKeyOf returns the key that a heading stands for, which is empty for a column of notes. The word "loss" may be
// left out, as in "max dB".
func maskKeyOf(heading string) (string, error) {
	letters := lowerCaseLetters(heading)
	switch strings.TrimSuffix(letters, "s") {
	case "", "note", "comment", "remark", "unnamed":
		return "", nil
	}

	for _, key := range maskKeys() {
		shortKey := strings.Replace(key, "loss", "", 1)
		if letters == lowerCaseLetters(key) || letters == lowerCaseLetters(shortKey) {
			return key, nil
		}
	}

	if strings.HasSuffix(letters, "khz") {
		return "", fmt.Errorf("%.80q is in kilohertz: give from_hz and to_hz in hertz", heading)
	}
	nearest := spelling.Nearest(strings.TrimSpace(heading), maskKeys())
	return "", fmt.Errorf("unknown key %.80q: the nearest is %q", heading, nearest)
}

// A bandBuilder gathers the values of one band as they are read from a file.
type bandBuilder struct {
	band Band
	// fromHz and toHz are nil until they have been read.
	fromHz, toHz *float64
}

// set stores the text that a file has under a heading or key. It ignores notes, and a number that is left empty.
func (b *bandBuilder) set(heading, text string) error {
	key, err := maskKeyOf(heading)
	if err != nil {
		return err
	}
	text = strings.TrimSpace(text)

	switch key {
	case "name":
		b.band.Name = strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
		return nil
	case "stage":
		b.band.Stage = Stage(strings.ToLower(text))
		return nil
	}

	field := b.numberField(key)
	if field == nil || text == "" {
		return nil
	}
	if *field != nil {
		return fmt.Errorf("%s is given twice: keep one", key)
	}
	number, err := parseBandNumber(key, text)
	if err != nil {
		return err
	}
	if !isUnbounded(key, number) {
		*field = &number
	}
	return nil
}

// numberField returns the field that holds the number for a key, or nil if the key has no number.
func (b *bandBuilder) numberField(key string) **float64 {
	switch key {
	case "from_hz":
		return &b.fromHz
	case "to_hz":
		return &b.toHz
	}
	for _, limit := range b.band.limits() {
		if limit.key == key {
			return limit.field
		}
	}
	return nil
}

// finish returns the band, or an error if it is incomplete or not valid.
func (b *bandBuilder) finish() (Band, error) {
	if b.fromHz == nil || b.toHz == nil {
		return Band{}, errors.New("a band needs both from_hz and to_hz")
	}
	b.band.FromHz = *b.fromHz
	b.band.ToHz = *b.toHz
	return b.band, b.band.validate()
}

// parseBandNumber reads the number for one of a band's keys. A separator before three digits is refused in a
// frequency, where it could mean thousands, and is a decimal point elsewhere.
func parseBandNumber(key, text string) (float64, error) {
	if ambiguousNumber.MatchString(textfile.PlainMinus(text)) {
		if strings.HasSuffix(key, "hz") {
			return 0, fmt.Errorf("%s is %q: write whole hertz, with no separator", key, text)
		}
		text = strings.Replace(text, ",", ".", 1) // no limit runs to thousands of decibels
	}

	number, err := textfile.Number(key, text)
	if errors.Is(err, textfile.ErrNotANumber) {
		return 0, fmt.Errorf("%s is %.80q: use a number, or nothing where there is no limit", key, text)
	}
	if err != nil {
		return 0, fmt.Errorf("%s is %.80q: %w", key, text, err)
	}
	return number, nil
}

// isUnbounded reports whether a number is the infinity that nothing can miss, and so is the same as no limit.
func isUnbounded(key string, number float64) bool {
	if strings.HasPrefix(key, "max") {
		return math.IsInf(number, 1)
	}
	return strings.HasPrefix(key, "min") && math.IsInf(number, -1)
}
