package promises

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/parapet-shield/parapet/"

// goAPI lists what another module can use of each public package.
func goAPI(t *testing.T, _ release, _ program) (facts []string) {
	listed := program("go").mustRun(t, "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, module+"...")
	public := slices.DeleteFunc(strings.Fields(listed), func(path string) bool { return strings.Contains(path, "/internal/") })
	compiled := program("go").mustRun(t, append([]string{"list", "-export", "-f", "{{.Export}}"}, public...)...)
	files := strings.Split(strings.TrimSpace(compiled), "\n")
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(files[slices.Index(public, path)])
	})
	for _, path := range public {
		pkg, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				for _, fact := range objectFacts(pkg.Scope().Lookup(name)) {
					facts = append(facts, strings.TrimPrefix(path, module)+"."+name+" "+fact)
				}
			}
		}
	}
	return facts
}

func objectFacts(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		if object.Name() == "Version" { // of a format, which grows by design
			return []string{"is a constant, " + typeText(object.Type())}
		}
		return []string{fmt.Sprintf("is a constant, %s = %s", typeText(object.Type()), object.Val().ExactString())}
	case *types.Var:
		return []string{"is a variable, " + typeText(object.Type())}
	case *types.TypeName:
		return typeFacts(object.Type())
	}
	return []string{"is " + typeText(object.Type())}
}

func typeFacts(named types.Type) (facts []string) {
	if types.Comparable(named) {
		facts = append(facts, "is comparable")
	}
	switch inside := named.Underlying().(type) {
	case *types.Struct:
		facts = append(facts, "is a struct")
		for k := range inside.NumFields() {
			if field := inside.Field(k); field.Exported() {
				facts = append(facts, fmt.Sprintf("has the field %s %s", field.Name(), typeText(field.Type())))
				if field.Embedded() {
					facts = append(facts, "embeds "+field.Name())
				}
				if tag, ok := reflect.StructTag(inside.Tag(k)).Lookup("json"); ok {
					key, _, _ := strings.Cut(tag, ",")
					facts = append(facts, fmt.Sprintf("writes %s as the JSON key %s", field.Name(), key))
				}
			}
		}
	case *types.Interface: // one method more would break those who implement it
		facts = append(facts, fmt.Sprintf("is an interface of %d methods", inside.NumMethods()))
	default:
		facts = append(facts, "is a type of "+typeText(inside))
	}
	for receiver, of := range map[string]types.Type{"value": named, "pointer": types.NewPointer(named)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, fmt.Sprintf("has, by %s, the method %s %s", receiver, method.Obj().Name(), typeText(method.Type())))
			}
		}
	}
	return facts
}

// typeText spells a type without the names of a function's parameters.
func typeText(of types.Type) string {
	signature, ok := of.(*types.Signature)
	if !ok {
		return types.TypeString(of, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple, variadic bool) string {
		var texts []string
		for v := range tuple.Variables() {
			texts = append(texts, typeText(v.Type()))
		}
		if last := len(texts) - 1; variadic {
			texts[last] = "..." + strings.TrimPrefix(texts[last], "[]")
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	return "func" + list(signature.Params(), signature.Variadic()) + " " + list(signature.Results(), false)
}
