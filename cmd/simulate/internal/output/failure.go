package output

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/report"
)

// CheckReportTitle is the title of a check's report, by which an earlier one is known.
const CheckReportTitle = "Check"

const (
	// junitSignature is near the start of any JUnit file.
	junitSignature = "<testsuites"
	// reportSignature is near the start of a check's report.
	reportSignature = "<title>" + CheckReportTitle + "</title>"
	// signatureBytes is how much of a file is searched for them.
	signatureBytes = 1000
)

// RecordFailedCheck replaces the JUnit file and the report of an earlier check with the error that
// ended this one, so that they are not taken for its results. It does nothing for other commands.
// It reads the program's arguments itself, since the error may be that they could not be parsed.
func RecordFailedCheck(args []string, failure error) {
	if !slices.Contains(args, "check") {
		return
	}
	for i, arg := range args {
		flag, path, hasValue := strings.Cut(arg, "=")
		if !hasValue && i+1 < len(args) {
			path = args[i+1]
		}

		// The error itself is reported elsewhere, and no more can be done if these fail too.
		switch {
		case flag == "--junit" && isFreeOrSigned(path, junitSignature):
			_ = atomicfile.WriteBytes(path, failureJUnit(failure))
		case flag == "--report" && isFreeOrSigned(path, reportSignature):
			_ = failureDocument(failure).Save(path)
		}
	}
}

// isFreeOrSigned reports whether a path is free, or is a writable file with a signature near its
// start. Anything else may be the user's own, named by mistake.
func isFreeOrSigned(path, signature string) bool {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return path != "" && !strings.HasPrefix(path, "-") // which would be the next flag
	}
	if err != nil || !info.Mode().IsRegular() || isReadOnly(info) {
		return false
	}

	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, signatureBytes)) // What cannot be read has no signature.
	return bytes.Contains(start, []byte(signature))
}

// failureJUnit returns a JUnit file of one test, which ended in an error.
func failureJUnit(failure error) []byte {
	const layout = `<testsuites>
  <testsuite name="longlines" tests="1" failures="0" errors="1">
    <testcase classname="longlines" name="the check can be made"><error message="%s"></error></testcase>
  </testsuite>
</testsuites>
`
	var message strings.Builder
	_ = xml.EscapeText(&message, []byte(failure.Error())) // a builder does not fail
	return fmt.Appendf(nil, xml.Header+layout, message.String())
}

// failureDocument returns a check's report that holds only the error which stopped it.
func failureDocument(failure error) report.Document {
	section := report.Section{
		Heading: "The check could not be made",
		Verdict: report.Fail,
		Parts:   []report.Part{report.Text(failure.Error())},
	}
	return report.Document{Title: CheckReportTitle, Sections: []report.Section{section}}
}
