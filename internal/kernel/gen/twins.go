package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
)

// wordBytes is the size of an int or a pointer on both architectures.
const wordBytes = 8

// A signature is a twin's parameters and results, as Go writes them and as they lie on the stack.
type signature struct {
	text      string            // such as "(a, b []float32) (sum float32)"
	arguments map[string]memory // by name; the length of a slice x is x_len
	bytes     int               // the size of them all
}

// readTwins returns the signatures of the functions in the present folder whose names end in Go,
// by their names without that.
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
			f, ok := declaration.(*ast.FuncDecl)
			if !ok {
				continue
			}
			if name, isTwin := strings.CutSuffix(f.Name.Name, "Go"); isTwin {
				twins[name] = newSignature(f.Type)
			}
		}
	}
	return twins, nil
}

// newSignature lays out a function's arguments by Go's calling convention for assembly, ABI0: the parameters and
// then the results lie on the stack in order. It takes slices, float32s, and things of one word.
// A result must have a name.
func newSignature(f *ast.FuncType) signature {
	s := signature{
		text:      strings.TrimPrefix(types.ExprString(f), "func"),
		arguments: map[string]memory{},
	}
	s.addFields(f.Params)
	if f.Results != nil {
		s.addFields(f.Results)
	}
	return s
}

// addFields lays out the parameters or the results, from the next whole word on.
func (s *signature) addFields(list *ast.FieldList) {
	s.bytes = roundUp(s.bytes, wordBytes)
	for _, field := range list.List {
		for _, name := range field.Names {
			s.addArgument(name.Name, types.ExprString(field.Type))
		}
	}
}

// addArgument lays out one argument, whose type is given as Go writes it.
func (s *signature) addArgument(name, goType string) {
	switch {
	case strings.HasPrefix(goType, "[]") || goType == "Rows":
		s.arguments[name] = s.reserve(name+"_base", wordBytes)
		s.arguments[name+"_len"] = s.reserve(name+"_len", wordBytes)
		s.reserve(name+"_cap", wordBytes)
	case goType == "float32":
		s.arguments[name] = s.reserve(name, floatBytes)
	default:
		s.arguments[name] = s.reserve(name, wordBytes)
	}
}

// reserve returns the next place for a value, aligned to its size, under the name that go vet expects for it.
func (s *signature) reserve(name string, bytes int) memory {
	offset := roundUp(s.bytes, bytes)
	s.bytes = offset + bytes
	return memory{area: inArguments, name: name, offset: offset}
}
