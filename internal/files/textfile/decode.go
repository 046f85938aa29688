package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// markdownFence is the backquotes before and after a listing that was copied from Markdown. It
// captures any space before the first.
var markdownFence = regexp.MustCompile("^(\\s*)```\\w*|```\\s*$")

// Decode returns UTF-8 with plain line feeds and spaces, and no byte-order mark. It knows
// UTF-16 by its mark or its zero bytes. A line that is not UTF-8 is Windows-1252 if it reads
// as a Western language, and otherwise an error, unless it differs only in a # comment.
func Decode(data []byte) (string, error) {
	from, err := detectEncoding(data)
	if err != nil {
		return "", err
	}
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("this is not a text file: save it as UTF-8 text")
	}

	text := strings.TrimRight(string(decoded), "\x1a") // Old editors end a file with Ctrl-Z.
	text = plainLineEnds(text)
	if !utf8.ValidString(text) {
		text, err = fromWindows1252(text)
		if err != nil {
			return "", err
		}
	}
	if strings.HasPrefix(strings.TrimSpace(text), "```") {
		text = markdownFence.ReplaceAllString(text, "$1")
	}
	return plainSpaces(text), nil
}

// detectEncoding tells UTF-32 and UTF-16 from the first bytes of a file, and leaves any other text
// as it is. It refuses the kinds of binary file that are often given by mistake.
func detectEncoding(data []byte) (encoding.Encoding, error) {
	// With no byte-order mark, UTF-16 shows itself by the zero in its first character.
	secondByteIsZero := len(data) > 1 && data[1] == 0
	switch {
	case hasAnyPrefix(data, "\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case hasAnyPrefix(data, "\xff\xfe", "\xfe\xff") || secondByteIsZero:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case hasAnyPrefix(data, "\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case hasAnyPrefix(data, "PK\x03\x04", "\xd0\xcf\x11\xe0", `{\rtf`): // ZIP, Office's older format, RTF
		return nil, errors.New("this is a workbook or a word processor's document, not a text file: " +
			"save it as CSV or plain text")
	case hasAnyPrefix(data, "\x93NUMPY", "MATLAB "):
		return nil, errors.New("this is a binary array, not a text file: write it with numpy.savetxt or writematrix")
	default:
		return encoding.Nop, nil
	}
}

func hasAnyPrefix(data []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if bytes.HasPrefix(data, []byte(prefix)) {
			return true
		}
	}
	return false
}

// plainLineEnds makes every end of a line a line feed, and drops byte-order marks.
func plainLineEnds(text string) string {
	return strings.NewReplacer(
		"\r\r\n", "\n", // as a program leaves it that converts twice
		"\r\n", "\n",
		"\r", "\n",
		"\ufeff", "",
	).Replace(text)
}

// plainSpaces replaces the spaces of typeset text by plain ones, and drops invisible characters.
func plainSpaces(text string) string {
	return strings.NewReplacer(
		"\u00a0", " ", // no-break space
		"\u202f", " ", // narrow no-break space
		"\u2009", " ", // thin space
		"\u3000", " ", // ideographic space
		"\u200b", "", // zero-width space
		"\u200e", "", // left-to-right mark
	).Replace(text)
}

// fromWindows1252 converts each line of text that is not UTF-8. It refuses one that seems to be in
// another code page, outside its comment.
func fromWindows1252(text string) (string, error) {
	var converted strings.Builder
	lineNumber := 0
	for line := range strings.Lines(text) {
		lineNumber++
		if !utf8.ValidString(line) {
			line, _ = charmap.Windows1252.NewDecoder().String(line) // Every byte has a reading.
			content, _, _ := strings.Cut(line, "#")
			if !readsAsWestern(content) {
				return "", fmt.Errorf("line %d is in a code page that the file does not name: "+
					"save the file as UTF-8", lineNumber)
			}
		}
		converted.WriteString(line)
	}
	return converted.String(), nil
}

// readsAsWestern reports whether text that was read as Windows-1252 really was that. Other code pages,
// read as it, give rare signs and whole words of accented letters.
func readsAsWestern(text string) bool {
	const (
		usualLetters = "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÚÜßàáâãäåæçèéêëìíîïñòóôõöøùúûüœ"
		usualSigns   = "\u00a0°µ±²§·×½«»¿¡©®€‘’“”„–—…"
		// maxAccentedRun is the most such letters in a row, as in "Größe".
		maxAccentedRun = 2
	)
	accentedRun := 0
	for _, r := range text {
		switch {
		case r < utf8.RuneSelf:
			accentedRun = 0
		case strings.ContainsRune(usualLetters, r):
			accentedRun++
		case !strings.ContainsRune(usualSigns, r):
			return false
		}
		if accentedRun > maxAccentedRun {
			return false
		}
	}
	return true
}
