package command

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/report"
)

// recordFailure replaces the results of an earlier check with the error that ended this one, so
// that they are not taken for its own. It reads the arguments itself, since they may be the error.
func recordFailure(args []string, failure error) {
	if !slices.Contains(args, "check") {
		return
	}
	for i, arg := range args {
		flag, path, joined := strings.Cut(arg, "=")
		if !joined && i+1 < len(args) {
			path = args[i+1]
		}
		// The error itself has been reported, and no more can be done if these fail too.
		if flag == "--junit" && replaceable(path, "<testsuites") {
			_ = atomicfile.Write(path, func(w io.Writer) error { return writeJUnitError(w, failure) })
		} else if flag == "--report" && replaceable(path, "<title>Check</title>") {
			stopped := report.Section{Heading: "The check could not be made", Verdict: report.Fail, Parts: []report.Part{report.Text(failure.Error())}}
			_ = report.Document{Title: "Check", Sections: []report.Section{stopped}}.Save(path)
		}
	}
}

// replaceable reports whether a path is free, or is a writable file of ours with a mark near its start.
func replaceable(path, mark string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return errors.Is(err, fs.ErrNotExist) && path != "" && !strings.HasPrefix(path, "-")
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1000))
	return info.Mode()&0o222 != 0 && bytes.Contains(start, []byte(mark))
}

func writeJUnitError(w io.Writer, failure error) error {
	var message strings.Builder
	_ = xml.EscapeText(&message, []byte(failure.Error())) // a builder does not fail
	_, err := fmt.Fprintf(w, `%s<testsuites>
  <testsuite name="longlines" tests="1" failures="0" errors="1">
    <testcase classname="longlines" name="the check can be made"><error message="%s"></error></testcase>
  </testsuite>
</testsuites>
`, xml.Header, &message)
	return err
}

// setAsideEarlier moves the stems and the report of an earlier call out of the way of those just
// written, and names any taps that it leaves.
func (a *app) setAsideEarlier(dir string, written, inputs []string) {
	entries, _ := os.ReadDir(dir)
	ours := regexp.MustCompile(`^([ab]\.(speech|echo|crosstalk|noise)\.wav|` + regexp.QuoteMeta(reportName) + `)$`)
	tap := regexp.MustCompile(`^([ab]\.(send|receive)|line(\.ab|\.ba|@[ab])|(channel|[a-z]*group|assembly)(\.\d+)+(@[ab])?)\.wav$`)
	var moved, left []string
	for _, entry := range entries {
		path, aside := filepath.Join(dir, entry.Name()), filepath.Join(dir, "earlier")
		switch {
		case !entry.Type().IsRegular() || slices.Contains(written, path) || refuseToReplace(path, inputs) != nil:
		case ours.MatchString(entry.Name()) && os.MkdirAll(aside, 0o777) == nil && os.Rename(path, filepath.Join(aside, entry.Name())) == nil:
			moved = append(moved, entry.Name())
		case ours.MatchString(entry.Name()) || tap.MatchString(entry.Name()):
			left = append(left, entry.Name())
		}
	}
	if moved != nil {
		a.warnf("files of an earlier call are now in %s: %s", filepath.Join(dir, "earlier"), strings.Join(moved, ", "))
	}
	if left != nil {
		a.warnf("these files in %s are of an earlier call: %.300s", dir, strings.Join(left, ", "))
	}
}
