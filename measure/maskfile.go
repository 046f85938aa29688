package measure

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"

	"github.com/longlines-fdm/longlines/internal/textfile"
)

const maskKeys = "from_hz, to_hz, min_loss_db, max_loss_db, max_delay_ms, stage and name"

var (
	tomlMask = regexp.MustCompile(`(?im)^\s*(\[\[|band\s*=)`)
	// groupedDigits could be 3400 or 3.4.
	groupedDigits = regexp.MustCompile(`^-?[1-9]\d{0,2}[,.]\d{3}$`)
)

// ParseMask reads a mask from CSV with a header, or from TOML with a [[band]] for each band.
// The columns or keys are from_hz, to_hz, min_loss_db, max_loss_db, max_delay_ms, stage and
// name. A limit that is left empty is not checked.
func ParseMask(data []byte) (Mask, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	parse := parseCSVMask
	if tomlMask.MatchString(text) {
		parse = parseTOMLMask
	}
	mask, err := parse(text)
	if err == nil && len(mask) == 0 {
		err = errors.New("the mask has no bands: give a row or a [[band]] for each, with " + maskKeys)
	}
	return mask, err
}

func parseTOMLMask(text string) (Mask, error) {
	var document map[string]any
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			row, _ := syntax.Position()
			return nil, fmt.Errorf("line %d: %w: write key = value, with text in straight quotes and a point in decimals", row, err)
		}
		return nil, err
	}
	var mask Mask
	for _, key := range slices.Sorted(maps.Keys(document)) {
		tables, isList := document[key].([]any)
		if !isList || !strings.EqualFold(key, "band") {
			return nil, fmt.Errorf("unknown key %q: a mask has only [[band]] tables", key)
		}
		for _, entry := range tables {
			table, _ := entry.(map[string]any)
			keys := slices.Sorted(maps.Keys(table))
			values := make([]string, len(keys))
			for i, key := range keys {
				values[i] = fmt.Sprint(table[key])
			}
			band, err := parseBand(keys, values)
			if err != nil {
				return nil, fmt.Errorf("band %d: %w", len(mask)+1, err)
			}
			mask = append(mask, band)
		}
	}
	return mask, nil
}

// plainKey makes "From (Hz)" and "from_hz" the same.
func plainKey(key string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, key)
}

// parseCSVMask skips whatever comes before the header, whose commonest separator is the file's.
func parseCSVMask(text string) (Mask, error) {
	lines := strings.Split(text, "\n")
	start := slices.IndexFunc(lines, func(row string) bool {
		return !strings.HasPrefix(row, "#") && strings.Contains(plainKey(row), "fromhz")
	})
	if start < 0 {
		return nil, errors.New("there is no header: begin with a row that names the columns, from " + maskKeys)
	}
	reader := csv.NewReader(strings.NewReader(strings.Join(lines[start:], "\n")))
	reader.Comma = slices.MaxFunc([]rune(",;\t|"), func(x, y rune) int {
		return cmp.Compare(strings.Count(lines[start], string(x)), strings.Count(lines[start], string(y)))
	})
	reader.Comment, reader.FieldsPerRecord, reader.TrimLeadingSpace = '#', -1, reader.Comma != '\t'
	var header []string
	var mask Mask
	for {
		record, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return mask, nil
		case err != nil:
			return nil, fmt.Errorf("counting from the header: %w", err)
		case header == nil:
			header = record
		case strings.TrimSpace(strings.Join(record, "")) != "" && !slices.Equal(record, header):
			band, err := parseBand(header, record)
			if row, _ := reader.FieldPos(0); err != nil {
				return nil, fmt.Errorf("line %d: %w", start+row, err)
			}
			mask = append(mask, band)
		}
	}
}

func parseBand(keys, values []string) (Band, error) {
	var b Band
	var from, to *float64
	numbers := map[string]**float64{
		"fromhz": &from, "tohz": &to, "maxdelayms": &b.MaxDelayMs,
		"minlossdb": &b.MinLossDB, "mindb": &b.MinLossDB, "maxlossdb": &b.MaxLossDB, "maxdb": &b.MaxLossDB,
	}
	for i, value := range values {
		if value = strings.TrimSpace(value); value == "" {
			continue
		}
		if i >= len(keys) {
			return b, fmt.Errorf("%q has no column: put text or a decimal comma in quotes", value)
		}
		key := plainKey(keys[i])
		switch number, isNumber := numbers[key]; {
		case key == "name":
			b.Name = value
		case key == "stage":
			b.Stage = Stage(strings.ToLower(value))
		case slices.Contains([]string{"", "note", "comment", "remark"}, strings.TrimSuffix(key, "s")):
		case !isNumber:
			return b, fmt.Errorf("unknown key %q: use %s", keys[i], maskKeys)
		case *number != nil:
			return b, fmt.Errorf("%s is given twice: keep one", keys[i])
		case strings.HasSuffix(key, "hz") && groupedDigits.MatchString(value):
			return b, fmt.Errorf("%s is %q: write whole hertz, with no separator", keys[i], value)
		default:
			x, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(value), 64)
			if err != nil {
				return b, fmt.Errorf("%s is %q: use a number with no unit, or nothing", keys[i], value)
			}
			if open := math.IsInf(x, 1) && strings.HasPrefix(key, "max") || math.IsInf(x, -1) && strings.HasPrefix(key, "min"); !open {
				*number = &x
			}
		}
	}
	if from == nil || to == nil {
		return b, errors.New("a band needs both from_hz and to_hz")
	}
	b.FromHz, b.ToHz = *from, *to
	return b, b.validate()
}
