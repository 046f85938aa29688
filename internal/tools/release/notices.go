package main

import (
	"bytes"
	"context"
	"debug/buildinfo"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

// preface begins the notices, with the statements that two of the licences ask for.
const preface = `simulate contains the following software, under these terms.

It is based in part on the work of the FreeType Team (www.freetype.org), which it uses under
the FreeType License.

The source of diago, which is under the Mozilla Public License, is at github.com/emiago/diago.
`

// licencePath matches a path in a module that holds terms or credits.
var licencePath = regexp.MustCompile(
	`(?i)^(third_party_licenses/.*|licenses/ftl.txt|(un)?licen[cs]e[^/]*|copying[^/]*|notice[^/]*|patents)$`,
)

// thirdPartyNotices gathers the licences of Go and of the modules that are linked into a program.
func thirdPartyNotices(ctx context.Context, info *buildinfo.BuildInfo) ([]byte, error) {
	notices := bytes.NewBufferString(preface)

	goRoot, err := goTool(ctx, nil, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	if err := appendLicences(notices, "Go "+info.GoVersion, os.DirFS(goRoot)); err != nil {
		return nil, err
	}

	for _, module := range info.Deps {
		folder, err := goTool(ctx, nil, "list", "-m", "-f", "{{.Dir}}", module.Path)
		if err != nil {
			return nil, err
		}
		if err := appendLicences(notices, module.Path+" "+module.Version, os.DirFS(folder)); err != nil {
			return nil, err
		}
	}
	return notices.Bytes(), nil
}

// appendLicences adds each licence file of a module to dst, under a heading with the module's name.
// It is an error if there is none.
func appendLicences(dst *bytes.Buffer, name string, module fs.FS) error {
	const ruleColumns = 78 // of the line above a heading

	paths, err := findLicences(module)
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		return fmt.Errorf("%s has no licence file, so it cannot be distributed", name)
	}

	for _, path := range paths {
		text, err := fs.ReadFile(module, path)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(dst, "\n%s\n%s: %s\n\n%s", strings.Repeat("=", ruleColumns), name, path, text)
	}
	return nil
}

// findLicences returns the paths of the licence files at the top of a module, and then of those one folder down.
func findLicences(module fs.FS) ([]string, error) {
	var found []string
	for _, pattern := range []string{"*", "*/*"} {
		paths, err := fs.Glob(module, pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			if !licencePath.MatchString(path) || strings.HasSuffix(path, ".go") {
				continue
			}
			if info, err := fs.Stat(module, path); err == nil && !info.IsDir() {
				found = append(found, path)
			}
		}
	}
	return found, nil
}
