package output

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// CallReportName is the name of a call's report, within its folder.
const CallReportName = "report.html"

// CallsFolder holds a folder for each further call, which is named after its channel.
const CallsFolder = "calls"

// earlierFolder is where the files of an earlier call are moved to, within their own folder.
const earlierFolder = "earlier"

// The names that a call gives to files which the next call need not write.
var (
	stemName = regexp.MustCompile(`^[ab]\.(` + strings.Join(stemsAndSources(), "|") + `)\.wav$`)
	tapName  = regexp.MustCompile(`^(` +
		`[ab]\.(send|receive|hybrid)` + // a four-wire point
		`|line(\.ab|\.ba|@[ab]|@(station|repeater)\.\d+)` + // the line
		`|(channel|[a-z]*group|assembly)(\.\d+)+(@[ab])?` + // a channel or a block
		`)(@(station|repeater)\.\d+)?\.wav$`)
)

// stemsAndSources lists the names of both.
func stemsAndSources() []string {
	names := []string{"crosstalk", "noise"} // the other stems have the names of sources
	causes, _ := longlines.Causes()
	for _, cause := range causes {
		names = append(names, cause.Name)
	}
	return names
}

// SetAsideEarlierCall moves the stems, the sources and the report of an earlier call out of dir, so that they are
// not taken for those of the call that has just written its files there. It only names the taps and
// the further calls that it finds, and whatever it cannot move. Inputs and read-only files are left alone.
func (g *Guard) SetAsideEarlierCall(dir string, written, inputs []string) {
	entries, _ := os.ReadDir(dir) // The call has succeeded, whether or not its folder can be listed.
	aside := filepath.Join(dir, earlierFolder)

	var moved, left []string
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(dir, name)
		if !entry.Type().IsRegular() || slices.Contains(written, path) || CheckReplaceable(path, inputs) != nil {
			continue
		}
		switch {
		case name == CallReportName || stemName.MatchString(name):
			if err := moveInto(aside, path); err != nil {
				left = append(left, name)
			} else {
				moved = append(moved, name)
			}
		case tapName.MatchString(name):
			left = append(left, name)
		}
	}

	left = append(left, earlierCalls(dir, written)...)

	if len(moved) > 0 {
		g.warnf("files of an earlier call are now in %s: %s", aside, strings.Join(moved, ", "))
	}
	if len(left) > 0 {
		// There may be a tap for every channel, so the list is cut short.
		g.warnf("these files in %s are of an earlier call: %.300s", dir, strings.Join(left, ", "))
	}
}

// earlierCalls lists the folders of further calls, within dir, whose recordings are not among those just written.
func earlierCalls(dir string, written []string) []string {
	recordings, _ := fs.Glob(os.DirFS(dir), CallsFolder+"/[0-9]*/a.wav") // The pattern is valid.
	var folders []string
	for _, recording := range recordings {
		if !slices.Contains(written, filepath.Join(dir, recording)) {
			folders = append(folders, filepath.Dir(recording))
		}
	}
	return folders
}

// moveInto moves a file into a folder, which it makes if need be.
func moveInto(dir, path string) error {
	if err := os.MkdirAll(dir, folderPermissions); err != nil {
		return err
	}
	return os.Rename(path, filepath.Join(dir, filepath.Base(path)))
}
