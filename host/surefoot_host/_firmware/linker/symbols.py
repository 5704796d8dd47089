"""Parses the modules, drops what is only for readers and checkers, and finds what each name refers to."""

import ast
import copy
from collections import ChainMap, Counter
from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter
from typing import Any

from surefoot_host._firmware.linker.program import (
    LEAVES,
    LOCAL,
    Imported,
    Program,
    as_written,
    every,
    in_place_of,
    note_origins,
    rewrite,
)

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ClassDef, *_COMPREHENSIONS)


def resolve(sources: Mapping[str, str], roots: Collection[str]) -> Program:
    trees = {module: _parsed(module, text, sources) for module, text in sorted(sources.items())}
    program = Program({}, set(roots))
    for tree in trees.values():
        for scope in (tree, *every(ast.FunctionDef, tree)):
            _import_members(scope, trees, program.roots)
    tables: dict[str, dict[str, str]] = {}
    imports = {
        module: [one.module for one in tree.body if isinstance(one, ast.ImportFrom) and one.module in trees]
        for module, tree in trees.items()
    }
    for module in TopologicalSorter(imports).static_order():
        program.trees[str(module)] = tree = trees[str(module)]
        tables[str(module)] = _take_imports(str(module), tree, tables, module in program.roots)
    for module, tree in program.trees.items():
        listed = [one for one in tree.body if isinstance(one, ast.Assign) and _binds(one) == ["__all__"]]
        public = ast.literal_eval(listed[0].value) if listed else []
        for name, symbol in tables[module].items() if module in program.roots else ():
            if name in public or (symbol == f"{module}:{name}" and (name.startswith("__") or not listed)):
                program.exports[module, name] = symbol
                program.public.update([symbol] * (name in public))
        _Resolver(tables, tables[module]).visit(tree)
    return program


def _parsed(module: str, text: str, sources: Collection[str]) -> ast.Module:
    is_script = "." not in module and not any(other.startswith(f"{module}.") for other in sources)

    def strip(node: Any) -> Any:
        match node:
            case ast.If(test=ast.Name("TYPE_CHECKING")):
                return node.orelse
            case ast.Expr(ast.Constant()) | ast.AnnAssign(value=None) | ast.Pass():
                return []
            case ast.Assert() if not is_script:  # a test is
                return []
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                return in_place_of(node, ast.Assign([target], value))
            case ast.Import(names=[_, _, *_]) | ast.ImportFrom(names=[_, _, *_]):
                copies = [copy.copy(node) for _ in node.names]
                for one, alias in zip(copies, node.names, strict=True):
                    one.names = [alias]
                return copies
            case ast.FunctionDef() if not any(map(is_viper, node.decorator_list)):
                drop_annotations(node)
        return node

    tree = ast.parse(text, module)
    note_origins(tree, module)
    functions = [one for one in tree.body if isinstance(one, ast.FunctionDef)]
    notes = [as_written(one.annotation) for each in functions for one in each.args.args if one.annotation]
    vars(tree)["has_kernel_code"] = not is_script and "ptr32" in notes
    rewrite(tree, strip)
    return tree


def is_viper(decorator: ast.expr) -> bool:
    return as_written(decorator) == "viper" or getattr(decorator, "attr", "") == "viper"


def drop_annotations(function: ast.FunctionDef) -> None:
    function.returns = None
    for argument in every(ast.arg, function.args):
        argument.annotation = None


def _own_nodes(scope: ast.AST, shadowed: str | None = None) -> list[ast.AST]:
    """Not those of inner scopes; or only not of those that have their own `shadowed`."""
    nodes = list(ast.iter_child_nodes(scope))
    for node in nodes:
        if type(node) not in LEAVES and (
            type(node) not in _SCOPES or (shadowed and shadowed not in _binds(node))
        ):
            nodes += ast.iter_child_nodes(node)
    return nodes


def _binds(scope: ast.AST) -> list[str]:
    names = []
    for node in _own_nodes(scope):
        match node:
            case ast.Name(name, ast.Store() | ast.Del()) | ast.arg(name) | ast.ExceptHandler(name=str(name)):
                names.append(name)
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.append(name)
            case ast.alias(name, asname):
                names.append(asname or name.partition(".")[0])
    return names


def _import_members(scope: ast.AST, trees: Mapping[str, ast.Module], roots: set[str]) -> None:
    """`module.name` becomes an import of that name. A module that is used otherwise becomes a root."""
    for statement in _own_nodes(scope):
        if isinstance(statement, ast.Import):
            roots.update({statement.names[0].name} & trees.keys())
        elif isinstance(statement, ast.ImportFrom):
            alias = statement.names[0]
            source, module = str(statement.module), f"{statement.module}.{alias.name}"
            if source in trees and alias.name in _reassigned(trees[source]):
                roots.add(source)
            if module not in trees:
                continue
            name, nodes = alias.asname or alias.name, _own_nodes(scope, alias.asname or alias.name)
            steady = set(_binds(trees[module])) - _reassigned(trees[module])
            reads = [
                node
                for node in nodes
                if isinstance(node, ast.Attribute) and as_written(node.value) == name and node.attr in steady
                if isinstance(node.ctx, ast.Load)
            ]
            if not reads or len(reads) < sum(as_written(node) == name for node in nodes):
                roots.add(module)
                continue
            members = sorted({read.attr for read in reads})
            imports = [ast.ImportFrom(module, [ast.alias(one, f"{name}__{one}")], 0) for one in members]
            changes: dict[Any, Any] = {read: ast.Name(f"{name}__{read.attr}", ast.Load()) for read in reads}
            changes[statement] = [in_place_of(statement, one) for one in imports]
            rewrite(scope, lambda node, changes=changes: changes.get(node, node))  # type: ignore[misc]


def _reassigned(tree: ast.Module) -> set[str]:
    if "reassigned" not in vars(tree):
        vars(tree)["reassigned"] = {name for node in every(ast.Global, tree) for name in node.names}
    return set(vars(tree)["reassigned"])


def _take_imports(
    module: str, tree: ast.Module, tables: Mapping[str, Mapping[str, str]], is_root: bool
) -> dict[str, str]:
    """The symbol of each of a module's names. The imports that this makes needless are removed."""
    bindings = Counter([*_binds(tree), *_reassigned(tree)])
    table = {name: f"{module}:{name}" for name in bindings}
    for statement in list(tree.body):
        if isinstance(statement, ast.Import | ast.ImportFrom) and bindings[name := _binds(statement)[0]] == 1:
            source, member = getattr(statement, "module", None), statement.names[0].name
            if is_root and source not in tables:  # a test must fail if it cannot import
                continue
            if source:
                table[name] = tables.get(source, {}).get(member, f"{source}!{member}")
            elif "." not in member and member not in tables:
                table[name] = f"{member}!"
            else:
                continue
            tree.body.remove(statement)
    return table


class _Resolver(ast.NodeTransformer):
    def __init__(self, tables: Mapping[str, Mapping[str, str]], table: dict[str, str]) -> None:
        self._tables, self._table, self._names = tables, table, ChainMap(table)
        self._members: set[str] | None = None  # so far, while in a class's body

    def _stored(self, name: str) -> str:
        if self._members is None:
            return self._names[name]
        self._members.add(name)
        return f".{name}"

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if not isinstance(node.ctx, ast.Load) or node.id in (self._members or ()):
            node.id = self._stored(node.id)
        else:
            node.id = self._names.get(node.id, node.id)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = self.visit(node.value)  # first, for a class's `name = name`
        node.targets = [self.visit(target) for target in node.targets]
        return node

    def visit_Global(self, node: ast.Global | ast.Nonlocal) -> ast.AST:
        node.names = [self._names[name] for name in node.names]
        return node

    visit_Nonlocal = visit_Global

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        node.name = node.name and self._stored(node.name)
        return self.generic_visit(node)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> ast.AST:
        alias, target = node.names[0], self._stored(_binds(node)[0])
        value: ast.expr
        if symbol := self._tables.get(getattr(node, "module", ""), {}).get(alias.name):
            value = Imported(symbol, ast.Load())
        elif "." in alias.name and not alias.asname:
            value = ast.Call(ast.Name("__import__", ast.Load()), [ast.Constant(alias.name)], [])
        else:
            alias.asname = target
            return node
        return in_place_of(node, ast.Assign([ast.Name(target, ast.Store())], value))

    visit_ImportFrom = visit_Import

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.bases, node.decorator_list = (
            list(map(self.visit, of)) for of in (node.bases, node.decorator_list)
        )
        node.name, outer, self._members = self._stored(node.name), self._members, set()
        node.body, self._members = list(map(self.visit, node.body)), outer
        return node

    def _visit_function(self, node: Any) -> Any:
        """Its decorators and defaults, and a comprehension's first source, belong to the scope around it."""
        own, first = set(_binds(node)), getattr(node, "generators", [None])[0]
        outer = [first.iter] if first else [*node.args.defaults, *filter(None, node.args.kw_defaults)]
        for part in (*getattr(node, "decorator_list", ()), *outer):
            self.visit(part)
        if isinstance(node, ast.FunctionDef):
            node.name = self._stored(node.name)
        names = {name: LOCAL + name for name in own}
        for declared in _own_nodes(node):
            if isinstance(declared, ast.Global):
                names |= {name: self._table[name] for name in declared.names}
        members, self._members, self._names = self._members, None, self._names.new_child(names)
        if first:
            source, first.iter = first.iter, ast.Constant(None)
            self.generic_visit(node)
            first.iter = source
        else:
            for argument in _own_nodes(node.args):
                if isinstance(argument, ast.arg):
                    argument.arg = LOCAL + argument.arg
            node.body = (
                list(map(self.visit, node.body)) if isinstance(node.body, list) else self.visit(node.body)
            )
        self._members, self._names = members, self._names.parents
        return node

    visit_FunctionDef = visit_Lambda = _visit_function
    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_function
