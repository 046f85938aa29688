package tabular

import (
	"regexp"
	"strings"
)

// A note is text that follows the numbers on a line, with no mark of a comment before it.
// Most of these expressions are matched against what follows the numbers.
var (
	// noteStart is a cell that opens with a word. After one space it might be a unit, as in "31 taps".
	noteStart = regexp.MustCompile(`^( *[,;|\t]|  )[\s,;|"]*\pL[\pL -]`)
	// anyText is a separator and then some letters, before any comment.
	anyText = regexp.MustCompile(`^[\s,;|](\pL|[^#%]*(\pL\pL|[\s,;|"]\pL))`)
	// attachedWord is a word that goes on from the last number, with no separator.
	attachedWord = regexp.MustCompile(`^ ?\pL\pL`)
	// lastSeparator finds, in one group or the other, what comes before the last cell of the numbers.
	// A comma counts only after a number with a decimal point.
	lastSeparator = regexp.MustCompile(`([;|\t])[^;|\t]*$|\.\d+(,)[^,]*$`)
	// quotedText is words in quotes, among which separators and numbers mean nothing.
	quotedText = regexp.MustCompile(`"[^"]*\pL\pL[^"]*"`)
	// notANote is text that has taken the place of a number.
	notANote = regexp.MustCompile(
		`(?i)^[\s,;|"]*(nan|inf|infinity|null|none|na|tbd|pi)[\s,;|"]*$` + // a word that stands for one
			`|[,;|\t] *` + NumberPattern + ` *($|[,;|\t])` + // text with a number in a later cell
			`|^ +\S+ +` + NumberPattern + `( |$)`) // the same, where spaces separate
)

// CutNote parts the numbers on a line from a note that follows them. If there is none, it returns
// the whole line and "". Where a header has announced a column of notes, they need not open with a word.
func CutNote(line string, announced bool) (numbers, note string) {
	end := len(LeadingNumbers(line))
	if announced && attachedWord.MatchString(line[end:]) {
		// The last number opens the note, as in "3 dB point".
		if match := lastSeparator.FindStringSubmatchIndex(line[:end]); match != nil {
			end = max(match[2], match[4]) // The group that did not match is at -1.
		}
	}
	numbers, note = line[:end], line[end:]

	looksLikeNote := noteStart.MatchString(note) || announced && anyText.MatchString(note)
	if numbers == "" || !looksLikeNote {
		return line, ""
	}
	if notANote.MatchString(quotedText.ReplaceAllString(note, "text")) {
		return line, ""
	}
	return numbers, note
}

// NamesNotes reports whether a word of a header, in lower case, names a column of notes.
func NamesNotes(word string) bool {
	switch strings.TrimSuffix(word, "s") {
	case "note", "comment", "remark", "description":
		return true
	default:
		return false
	}
}
