package main

import (
	"bytes"
	"context"
	"debug/buildinfo"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

const preface = `simulate contains the following software, under these terms.

It is based in part on the work of the FreeType Team (www.freetype.org), which it uses under
the FreeType License.

The source of diago, which is under the Mozilla Public License, is at github.com/emiago/diago.
`

// licenceFile matches a path in a module that holds terms or credits.
var licenceFile = regexp.MustCompile(`(?i)^(third_party_licenses/.*|licenses/ftl.txt|(un)?licen[cs]e[^/]*|copying[^/]*|notice[^/]*|patents)$`)

// thirdPartyNotices gathers the licences of Go and of the modules that are linked into a program.
func thirdPartyNotices(ctx context.Context, info *buildinfo.BuildInfo) ([]byte, error) {
	notices := bytes.NewBufferString(preface)
	root, err := goTool(ctx, nil, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	if err := appendLicences(notices, "Go "+info.GoVersion, os.DirFS(root)); err != nil {
		return nil, err
	}
	for _, module := range info.Deps {
		dir, err := goTool(ctx, nil, "list", "-m", "-f", "{{.Dir}}", module.Path)
		if err == nil {
			err = appendLicences(notices, module.Path+" "+module.Version, os.DirFS(dir))
		}
		if err != nil {
			return nil, err
		}
	}
	return notices.Bytes(), nil
}

func appendLicences(dst *bytes.Buffer, name string, module fs.FS) error {
	top, errTop := fs.Glob(module, "*")
	nested, errNested := fs.Glob(module, "*/*")
	if err := errors.Join(errTop, errNested); err != nil {
		return err
	}
	before := dst.Len()
	for _, path := range append(top, nested...) {
		if info, err := fs.Stat(module, path); err != nil || info.IsDir() || !licenceFile.MatchString(path) || strings.HasSuffix(path, ".go") {
			continue
		}
		text, err := fs.ReadFile(module, path)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(dst, "\n%s\n%s: %s\n\n%s", strings.Repeat("=", 78), name, path, text)
	}
	if dst.Len() == before {
		return fmt.Errorf("%s has no licence file, so it cannot be distributed", name)
	}
	return nil
}
