package ffmpeg

import (
	"strings"
	"unicode"
)

// maxLogBytes is how much of ffmpeg's standard error is kept: enough for its first few lines.
const maxLogBytes = 400

// An errorLog keeps the start of what ffmpeg writes to standard error.
type errorLog struct {
	text []byte
}

// Write keeps as much as there is room for, and discards the rest.
func (l *errorLog) Write(text []byte) (int, error) {
	room := maxLogBytes - len(l.text)
	l.text = append(l.text, text[:min(len(text), room)]...)
	return len(text), nil
}

// firstError returns the first line that tells of a fault, or "". It leaves out the
// "[decoder @ address]" with which ffmpeg begins a line, and control characters.
func (l *errorLog) firstError() string {
	for line := range strings.SplitSeq(string(l.text), "\n") {
		if isRoutine(line) {
			continue
		}
		if _, message, ok := strings.Cut(line, "] "); ok {
			line = message
		}
		printable := strings.FieldsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) })
		return strings.Join(printable, " ")
	}
	return ""
}

// isRoutine reports whether a line is one that ffmpeg logs for every MP4 in a pipe, whole or not.
func isRoutine(line string) bool {
	return strings.Contains(line, "failed to seekback") || strings.Contains(line, "Last message repeated")
}
