package measure

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// maxBands bounds a mask, above the points that a response has.
const maxBands = 1000

// maskKeys lists the keys of a band.
func maskKeys() []string {
	all := []string{"from_hz", "to_hz"}
	for _, l := range new(Band).limits() {
		all = append(all, l.key)
	}
	return append(all, "stage", "name")
}

var (
	tomlMask      = regexp.MustCompile(`(?im)^\s*(\[\[|\[\s*bands?\s*\]|(bands?|from_hz)\s*=)`)
	numberHeading = regexp.MustCompile(`(from|to)k?hz|(min|max)(loss)?db|maxdelayms`)
	// groupedDigits could be 3400 or 3.4.
	groupedDigits = regexp.MustCompile(`^-?[1-9]\d{0,2}[,.]\d{3}( ?\pL+)?$`)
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
	if tomlMask.MatchString(text) {
		parse = parseTOMLMask
	}
	mask, err := parse(text)
	switch {
	case err != nil:
		return nil, err
	case len(mask) == 0:
		return nil, errors.New("the mask has no bands: give a row or a [[band]] for each, with " + strings.Join(maskKeys(), ", "))
	case len(mask) > maxBands:
		return nil, fmt.Errorf("the mask has too many bands: use at most %d", maxBands)
	}
	return mask, nil
}

// maskVersion is the version of the TOML form that this package reads.
const maskVersion = 1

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
	for _, stray := range document.Items {
		if !slices.Contains([]string{"title", "version", "band"}, stray.Name) {
			return nil, stray.Errorf("unknown key %.80q: a mask has only a title, a version and [[band]] tables", stray.Name)
		}
	}
	var mask Mask
	for _, table := range tables[:min(len(tables), maxBands+1)] {
		var b draftBand
		for _, v := range table.Items {
			if v.Kind != tomlfile.Scalar {
				return nil, v.Errorf("%s takes one value, not a list or a table", v.Key())
			}
			if err := b.set(v.Name, v.Text); err != nil {
				return nil, v.Errorf("%w", err)
			}
		}
		band, err := b.finish()
		if err != nil {
			return nil, table.Errorf("%w", err)
		}
		mask = append(mask, band)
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

// findMaskKey returns the key that a heading stands for, which is empty for a column of notes.
func findMaskKey(heading string) (string, error) {
	plain := plainKey(heading)
	if slices.Contains([]string{"", "note", "comment", "remark", "unnamed"}, strings.TrimSuffix(plain, "s")) {
		return "", nil
	}
	for _, key := range maskKeys() {
		if plain == plainKey(key) || plain == plainKey(strings.Replace(key, "loss", "", 1)) {
			return key, nil
		}
	}
	if strings.HasSuffix(plain, "khz") {
		return "", fmt.Errorf("%.80q is in kilohertz: give from_hz and to_hz in hertz", heading)
	}
	return "", fmt.Errorf("unknown key %.80q: the nearest is %q", heading, spelling.Nearest(strings.TrimSpace(heading), maskKeys()))
}

// findHeader returns the first row that names two columns of numbers, and its commonest
// separator. The row may follow a #, as numpy.savetxt has it, if there is no other.
func findHeader(lines []string) (row int, separator rune) {
	row = -1
	for i, text := range lines {
		commented := strings.HasPrefix(strings.TrimSpace(text), "#")
		if commented && row >= 0 || len(numberHeading.FindAllStringIndex(plainKey(text), 2)) < 2 {
			continue
		}
		row, separator = i, ' '
		most := 0
		for _, r := range ",;\t|" {
			if count := strings.Count(text, string(r)); count > most {
				separator, most = r, count
			}
		}
		if !commented {
			break
		}
	}
	return row, separator
}

// parseCSVMask skips whatever comes before the header, and rows that are empty or rules.
func parseCSVMask(text string) (Mask, error) {
	lines := strings.Split(text, "\n")
	start, separator := findHeader(lines)
	if start < 0 {
		return nil, errors.New("there is no header: begin with a row that names the columns, from " + strings.Join(maskKeys(), ", "))
	}
	lines[start] = strings.TrimLeft(lines[start], "# ")
	for i, row := range lines {
		if i < start || strings.HasPrefix(strings.TrimSpace(row), "#") || strings.Trim(row, `-:|,;" `+"\t") == "" {
			lines[i] = "" // which keeps the numbers of the lines
		} else if separator == ' ' {
			lines[i] = strings.Join(strings.Fields(row), " ")
		}
	}
	reader := csv.NewReader(strings.NewReader(strings.Join(lines, "\n")))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	var header []string
	var mask Mask
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) || len(mask) > maxBands {
			return mask, nil
		} else if err != nil {
			return nil, err
		}
		if header == nil {
			header, err = record, checkHeader(record)
		} else if !slices.Equal(record, header) {
			var band Band
			band, err = parseMaskRow(header, record, separator)
			mask = append(mask, band)
		}
		if row, _ := reader.FieldPos(0); err != nil {
			return nil, textfile.LineErrorf(row, "%w", err)
		}
	}
}

func checkHeader(headings []string) error {
	seen := map[string]bool{}
	for _, heading := range headings {
		key, err := findMaskKey(heading)
		if err != nil {
			return err
		}
		if key != "" && seen[key] {
			return fmt.Errorf("%s is given twice: keep one", key)
		}
		seen[key] = true
	}
	return nil
}

func parseMaskRow(header, cells []string, separator rune) (Band, error) {
	if separator == ' ' && len(cells) != len(header) {
		return Band{}, fmt.Errorf("there are %d values for %d columns: separate them with commas, so that a blank shows", len(cells), len(header))
	}
	var b draftBand
	for i, cell := range cells {
		var err error
		switch cell = strings.TrimSpace(cell); {
		case cell == "":
		case i >= len(header) || i > 0 && strings.TrimSpace(header[i]) == "" && unicode.IsDigit(rune(cell[0])):
			err = fmt.Errorf("%.80q has no column: put text or a decimal comma in quotes", cell)
		default:
			err = b.set(header[i], cell)
		}
		if err != nil {
			return Band{}, err
		}
	}
	return b.finish()
}

// A draftBand is a band that is being read.
type draftBand struct {
	Band
	from, to *float64
}

func (b *draftBand) set(heading, value string) error {
	key, err := findMaskKey(heading)
	number := map[string]**float64{"from_hz": &b.from, "to_hz": &b.to}[key]
	for _, l := range b.limits() {
		if l.key == key {
			number = l.value
		}
	}
	switch value = strings.TrimSpace(value); {
	case key == "name":
		b.Name = strings.Join(strings.FieldsFunc(value, unicode.IsControl), " ")
	case key == "stage":
		b.Stage = Stage(strings.ToLower(value))
	case number == nil || value == "":
	case *number != nil:
		return fmt.Errorf("%s is given twice: keep one", key)
	case strings.HasSuffix(key, "hz") && groupedDigits.MatchString(textfile.PlainMinus(value)):
		return fmt.Errorf("%s is %q: write whole hertz, with no separator", key, value)
	default:
		if !strings.HasSuffix(key, "hz") && groupedDigits.MatchString(textfile.PlainMinus(value)) {
			value = strings.Replace(value, ",", ".", 1) // no limit runs to thousands of decibels
		}
		x, err := textfile.Number(key, value)
		if errors.Is(err, textfile.ErrNotANumber) {
			return fmt.Errorf("%s is %.80q: use a number, or nothing where there is no limit", key, value)
		} else if err != nil {
			return fmt.Errorf("%s is %.80q: %w", key, value, err)
		}
		if open := math.IsInf(x, 1) && strings.HasPrefix(key, "max") || math.IsInf(x, -1) && strings.HasPrefix(key, "min"); !open {
			*number = &x
		}
	}
	return err
}

func (b *draftBand) finish() (Band, error) {
	if b.from == nil || b.to == nil {
		return Band{}, errors.New("a band needs both from_hz and to_hz")
	}
	b.FromHz, b.ToHz = *b.from, *b.to
	return b.Band, b.validate()
}
