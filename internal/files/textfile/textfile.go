// Package textfile reads text, numbers and paths as people type them and editors save them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes bounds the size of a scenario, a plan, a mask or a file of coefficients.
const MaxBytes = 1 << 20

// ErrTooLarge is the refusal of a file that has over [MaxBytes].
var ErrTooLarge = fmt.Errorf("the file is too large: it may have at most %d bytes", MaxBytes)

// An Error is a fault in a file that says where it is. The text of Err already names the key.
type Error struct {
	// Key is dotted, and counts the tables of a list from 1, as in "talker.2". It may be empty.
	Key string
	// Line is zero if it is not known.
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Err.Error()
	}
	return fmt.Sprintf("line %d: %v", e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// LineErrorf returns an [Error] that has a line and no key.
func LineErrorf(line int, format string, args ...any) error {
	return &Error{Line: line, Err: fmt.Errorf(format, args...)}
}

// fence is the first or last line of a block that was copied from Markdown.
var fence = regexp.MustCompile("^(\\s*)```\\w*|```\\s*$")

// Read returns a file's bytes. It stops just past the limit, so an endless file is safe.
func Read(path string, maxBytes int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || info.Size() <= int64(maxBytes) {
		if data, err := io.ReadAll(io.LimitReader(file, int64(maxBytes)+1)); len(data) <= maxBytes {
			return data, err
		}
	}
	return nil, fmt.Errorf("%s is too large: it may have at most %d bytes", path, maxBytes)
}

// Locate returns the path of a file that another file in dir names. Backslashes separate
// folders on every system, unless a file really has them in its name.
func Locate(dir, name string) string {
	within := func(name string) string {
		if filepath.IsAbs(name) {
			return name
		}
		if dir == "" {
			dir = "."
		}
		// Join would misread "link/..", and could leave "-", which is standard input.
		return dir + string(filepath.Separator) + name
	}
	if _, err := os.Stat(within(name)); err == nil {
		return within(name)
	}
	return within(strings.ReplaceAll(name, `\`, string(filepath.Separator)))
}

// Decode returns UTF-8 with plain line feeds and spaces, and no byte-order mark. It knows
// UTF-16 by its mark or its zero bytes. A line that is not UTF-8 is Windows-1252 if it reads
// as a Western language, and otherwise an error, unless it differs only in a # comment.
func Decode(data []byte) (string, error) {
	from := encoding.Nop
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe") || has("\xfe\xff") || len(data) > 1 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\x00"):
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case has("PK\x03\x04") || has("\xd0\xcf\x11\xe0") || has(`{\rtf`):
		return "", errors.New("this is a workbook or a word processor's document, not a text file: save it as CSV or plain text")
	case has("\x93NUMPY") || has("MATLAB "):
		return "", errors.New("this is a binary array, not a text file: write it with numpy.savetxt or writematrix")
	}
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("this is not a text file: save it as UTF-8 text")
	}
	// Old editors end a file with Ctrl-Z.
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(strings.TrimRight(string(decoded), "\x1a"))
	if !utf8.ValidString(text) {
		if text, err = fromCodePage(text); err != nil {
			return "", err
		}
	}
	if strings.HasPrefix(strings.TrimSpace(text), "```") {
		text = fence.ReplaceAllString(text, "$1")
	}
	return strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ", "\u200b", "", "\u200e", "").Replace(text), nil
}

func fromCodePage(text string) (string, error) {
	var b strings.Builder
	number := 0
	for row := range strings.Lines(text) {
		if number++; !utf8.ValidString(row) {
			row, _ = charmap.Windows1252.NewDecoder().String(row) // every byte has a reading
			if content, _, _ := strings.Cut(row, "#"); !readsAsWestern(content) {
				return "", fmt.Errorf("line %d is in a code page that the file does not name: save the file as UTF-8", number)
			}
		}
		b.WriteString(row)
	}
	return b.String(), nil
}

// readsAsWestern tells Windows-1252 from other code pages read as it, which give rare signs
// and whole words of accented letters.
func readsAsWestern(text string) bool {
	const (
		letters = "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÚÜßàáâãäåæçèéêëìíîïñòóôõöøùúûüœ"
		signs   = "\u00a0°µ±²§·×½«»¿¡©®€‘’“”„–—…"
	)
	run := 0
	for _, r := range text {
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case strings.ContainsRune(letters, r):
			if run++; run > 2 {
				return false
			}
		case !strings.ContainsRune(signs, r):
			return false
		}
	}
	return true
}
