package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
)

// A signature is a twin's parameters, as Go writes them and as they lie on the stack.
type signature struct {
	text      string
	arguments map[string]mem
	bytes     int
}

// readTwins finds the functions whose names end in Go.
func readTwins() (map[string]signature, error) {
	paths, err := filepath.Glob("*.go")
	if err != nil {
		return nil, err
	}
	twins := map[string]signature{}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && strings.HasSuffix(f.Name.Name, "Go") {
				twins[strings.TrimSuffix(f.Name.Name, "Go")] = newSignature(f.Type)
			}
		}
	}
	return twins, nil
}

// newSignature takes slices, float32s, and things of one word. A result must have a name.
func newSignature(f *ast.FuncType) signature {
	const wordBytes = 8
	s := signature{text: strings.TrimPrefix(types.ExprString(f), "func"), arguments: map[string]mem{}}
	place := func(key, name string, bytes int) {
		s.bytes += -s.bytes & (bytes - 1)
		s.arguments[key] = mem{area: inArguments, name: name, offset: s.bytes}
		s.bytes += bytes
	}
	for _, list := range []*ast.FieldList{f.Params, f.Results} {
		if list == nil {
			continue
		}
		s.bytes += -s.bytes & (wordBytes - 1)
		for _, field := range list.List {
			for _, name := range field.Names {
				switch kind, name := types.ExprString(field.Type), name.Name; {
				case strings.HasPrefix(kind, "[]") || kind == "Rows":
					place(name, name+"_base", wordBytes)
					place(name+"_len", name+"_len", wordBytes)
					s.bytes += wordBytes
				case kind == "float32":
					place(name, name, floatBytes)
				default:
					place(name, name, wordBytes)
				}
			}
		}
	}
	return s
}
