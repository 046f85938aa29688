package surface

import (
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/longlines-fdm/longlines"
	root   = "../../.."
)

// goList returns the lines that "go list" prints at the top of the repository.
func goList(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	cmd.Dir = root
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

func TestAPIListing(t *testing.T) {
	libraries := goList(t, "-e", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...")
	public := slices.DeleteFunc(libraries, func(path string) bool { return strings.Contains(path, "/internal/") })
	files := token.NewFileSet()
	foreign := compiledImporter(t, files, public)

	// describeFor describes the public packages for a target: an operating system, a processor and any build tags.
	describeFor := func(target string) (lines []string) {
		l := loader{context: build.Default, files: files, foreign: foreign, loaded: map[string]*types.Package{}}
		words := strings.Fields(target)
		l.context.GOOS, l.context.GOARCH, l.context.BuildTags = words[0], words[1], words[2:]
		for _, path := range public {
			p, err := l.Import(path)
			if err != nil {
				t.Fatalf("%s: %v", target, err)
			}
			lines = append(lines, describe(p)...)
		}
		return lines
	}

	usual := describeFor("linux amd64")
	for _, target := range []string{"linux amd64 purego", "linux amd64 portaudio acceptance", "darwin arm64", "windows amd64"} {
		lines := describeFor(target)
		differing := append(without(usual, lines), without(lines, usual)...)
		if len(differing) > 0 {
			t.Errorf("the promise is the same for every build, but %q differs in:\n%s", target, strings.Join(differing, "\n"))
		}
	}

	for _, line := range usual {
		if strings.Contains(line, "internal/") {
			t.Errorf("users cannot name an internal type: %s", line)
		}
	}
	if err := Hold(root+"/testdata/surface/api.txt", usual); err != nil {
		t.Error(err)
	}
}

// compiledImporter returns an importer of what some packages depend on, which reads the compiler's export data.
func compiledImporter(t *testing.T, files *token.FileSet, packages []string) types.Importer {
	t.Helper()
	args := append([]string{"-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, packages...)
	exportFiles := map[string]string{}
	for _, line := range goList(t, args...) {
		path, file, _ := strings.Cut(line, " ")
		exportFiles[path] = file
	}
	return importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exportFiles[path]) })
}

// A loader checks this module's packages from their source, for one target.
type loader struct {
	context build.Context
	files   *token.FileSet
	foreign types.Importer
	loaded  map[string]*types.Package
}

// Import returns the types of a package, without checking the bodies of its functions.
func (l loader) Import(path string) (*types.Package, error) {
	dir, ours := strings.CutPrefix(path, module)
	if !ours {
		return l.foreign.Import(path)
	}
	if p := l.loaded[path]; p != nil {
		return p, nil
	}
	found, err := l.context.ImportDir(root+dir, 0)
	if err != nil {
		return nil, err
	}
	syntax := make([]*ast.File, len(found.GoFiles))
	for i, name := range found.GoFiles {
		syntax[i], err = parser.ParseFile(l.files, filepath.Join(found.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
	}
	config := types.Config{Importer: l, IgnoreFuncBodies: true}
	l.loaded[path], err = config.Check(path, l.files, syntax, nil)
	return l.loaded[path], err
}

// A description is a line for each thing about a package that a program can rely on.
type description struct {
	*types.Package
	lines []string
}

// describe returns the lines for all that a package exports.
func describe(p *types.Package) []string {
	d := description{Package: p}
	for _, name := range p.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch o := p.Scope().Lookup(name).(type) {
		case *types.Const:
			d.addf("%s const %s = %s", name, d.text(o.Type()), o.Val().ExactString())
		case *types.Var:
			d.addf("%s var %s", name, d.text(o.Type()))
		case *types.Func:
			d.addf("%s %s", name, d.text(o.Type()))
		case *types.TypeName:
			d.addType(name, o.Type())
		}
	}
	return d.lines
}

func (d *description) addf(format string, args ...any) {
	d.lines = append(d.lines, shortPath(d.Package)+"."+fmt.Sprintf(format, args...))
}

// shortPath returns the path of a package within this module, or the name of the root package.
func shortPath(p *types.Package) string {
	if p.Path() == module {
		return p.Name()
	}
	return strings.TrimPrefix(p.Path(), module+"/")
}

// addType describes a type, with its fields and methods.
func (d *description) addType(name string, t types.Type) {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		// One line, since a further method breaks those who implement it.
		var methods []string
		for m := range u.Methods() {
			methods = append(methods, m.Name()+strings.TrimPrefix(d.text(m.Type()), "func"))
		}
		d.addf("%s type interface{%s}", name, strings.Join(methods, "; "))
		return
	case *types.Struct:
		d.addf("%s type struct", name)
		exported := d.addFields(name, u)
		// Nobody compares what is opaque.
		if exported == u.NumFields() && types.Comparable(t) {
			d.addf("%s comparable", name)
		}
	default:
		d.addf("%s type %s", name, d.text(u))
	}
	for receiver, t := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for m := range types.NewMethodSet(t).Methods() {
			if m.Obj().Exported() {
				d.addf("%s.%s method of a %s%s", name, m.Obj().Name(), receiver, strings.TrimPrefix(d.text(m.Type()), "func"))
			}
		}
	}
}

// addFields describes a struct's exported fields, with those that embedding brings. It returns how many are its own.
func (d *description) addFields(name string, s *types.Struct) (exported int) {
	for i := range s.NumFields() {
		f := s.Field(i)
		if inner, ok := f.Type().Underlying().(*types.Struct); ok && f.Embedded() {
			d.addFields(name, inner)
		}
		if !f.Exported() {
			continue
		}
		exported++
		d.addf("%s.%s field %s", name, f.Name(), d.text(f.Type()))
		if tag := reflect.StructTag(s.Tag(i)).Get("json"); tag != "" {
			d.addf("%s.%s json %s", name, f.Name(), tag)
		}
	}
	return exported
}

// text writes a type as a listing has it. It leaves out the names of parameters, which are free to change.
func (d *description) text(t types.Type) string {
	if s, ok := t.(*types.Signature); ok && s.TypeParams() == nil {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var list []*types.Var
			for v := range tuple.Variables() {
				list = append(list, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(list...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, func(p *types.Package) string {
		if p == d.Package {
			return ""
		}
		return shortPath(p)
	})
}
