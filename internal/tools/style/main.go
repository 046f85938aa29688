// Style reports what breaks the project's rules of style that golangci-lint has no check for:
//
//   - The header of an if or a switch assigns to no existing variable, but for err and ok. Such an
//     assignment always runs, and looks conditional.
//   - cmp.Or does not choose among errors. Its arguments are all evaluated, so later steps would
//     run after an earlier one has failed.
//   - Outside tests, a struct literal of several fields names them.
//   - Outside tests, each constant has a line of its own.
//
// Its arguments are patterns of packages, and -tags sets the build tags.
package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	tags := flag.String("tags", "", "build `TAGS`, parted by commas")
	flag.Parse()
	findings, err := check(".", *tags, flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "style:", err)
		os.Exit(2)
	}
	for _, finding := range findings {
		fmt.Println(finding)
	}
	if len(findings) > 0 {
		os.Exit(1)
	}
}

// check returns the findings in the packages that match the patterns, and in their tests.
func check(folder, tags string, patterns []string) ([]string, error) {
	config := &packages.Config{
		Mode:       packages.LoadSyntax,
		Dir:        folder,
		Tests:      true,
		BuildFlags: []string{"-tags", tags},
	}
	loaded, err := packages.Load(config, patterns...)
	if err != nil {
		return nil, err
	}
	var findings []string
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		if strings.HasSuffix(p.ID, ".test") {
			continue // the go command writes it
		}
		for _, file := range p.Syntax {
			findings = append(findings, checkFile(p, file)...)
		}
	}
	// A package is loaded once alone and once with its tests.
	slices.Sort(findings)
	return slices.Compact(findings), nil
}

func checkFile(p *packages.Package, file *ast.File) []string {
	if ast.IsGenerated(file) {
		return nil
	}
	isTest := strings.HasSuffix(p.Fset.Position(file.Pos()).Filename, "_test.go")
	var findings []string
	for node := range ast.Preorder(file) {
		fault := faultAnywhere(p.TypesInfo, node)
		if fault == "" && !isTest {
			fault = faultOutsideTests(p.TypesInfo, node)
		}
		if fault != "" {
			findings = append(findings, fmt.Sprintf("%s: %s", p.Fset.Position(node.Pos()), fault))
		}
	}
	return findings
}

// faultAnywhere returns what is wrong with a node, or "".
func faultAnywhere(info *types.Info, node ast.Node) string {
	switch n := node.(type) {
	case *ast.IfStmt:
		return headerFault(n.Init)
	case *ast.SwitchStmt:
		return headerFault(n.Init)
	case *ast.CallExpr:
		if types.ExprString(n.Fun) == "cmp.Or" && info.TypeOf(n).String() == "error" {
			return "cmp.Or chooses among errors: check each where it arises, or use errors.Join"
		}
	}
	return ""
}

func headerFault(header ast.Stmt) string {
	assignment, ok := header.(*ast.AssignStmt)
	if !ok || assignment.Tok == token.DEFINE {
		return ""
	}
	for _, target := range assignment.Lhs {
		name := types.ExprString(target)
		if name != "err" && name != "ok" && name != "_" {
			return fmt.Sprintf("the header assigns to %s: make that a statement of its own", name)
		}
	}
	return ""
}

func faultOutsideTests(info *types.Info, node ast.Node) string {
	switch n := node.(type) {
	case *ast.CompositeLit:
		if len(n.Elts) < 2 || !isStruct(info.TypeOf(n)) {
			return ""
		}
		if _, named := n.Elts[0].(*ast.KeyValueExpr); !named {
			return "the struct literal does not name its fields"
		}
	case *ast.ValueSpec:
		if _, constant := info.Defs[n.Names[0]].(*types.Const); constant && len(n.Names) > 1 {
			return "several constants share a line"
		}
	}
	return ""
}

// isStruct also accepts a pointer to one, as in the elements of []*T{{…}}.
func isStruct(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	_, ok := t.Underlying().(*types.Struct)
	return ok
}
