using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace CompositeOpt.Architecture.Tests;

/// <summary>
/// Asks the compiler what each expression in a project means. The using directives would not tell: a parent namespace
/// needs none, and a public type's namespace need not be that of its folder. Nor would the compiled assembly, from
/// which constants are gone.
/// </summary>
internal static class UseFinder
{
    /// <summary>Each distinct use by a compilation of what is declared in source, there or in a reference.</summary>
    /// <exception cref="InvalidOperationException">A type is unknown, so that uses could be missed.</exception>
    public static List<Use> In(CSharpCompilation compilation) =>
        [.. compilation.SyntaxTrees.AsParallel().AsOrdered().SelectMany(tree => In(compilation, tree).Distinct())];

    private static IEnumerable<Use> In(CSharpCompilation compilation, SyntaxTree tree)
    {
        var model = compilation.GetSemanticModel(tree);
        var user = new Source(compilation.AssemblyName!, tree.FilePath);
        return from node in tree.GetRoot().DescendantNodes()
               where CanReferToSymbol(node)
               from symbol in SymbolsAt(node, model)
               from declaration in symbol.OriginalDefinition.Locations
               where declaration.IsInSource && declaration.SourceTree != tree
               let owner = new Source(symbol.ContainingAssembly.Name, declaration.SourceTree!.FilePath)
               select new Use(user, owner, OutermostType(symbol).Name, IsInternal(symbol));
    }

    private static bool CanReferToSymbol(SyntaxNode node) =>
        node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax or ElementAccessExpressionSyntax
            or BinaryExpressionSyntax or PrefixUnaryExpressionSyntax or ConstructorInitializerSyntax
            or PrimaryConstructorBaseTypeSyntax;

    private static IEnumerable<ISymbol> SymbolsAt(SyntaxNode node, SemanticModel model)
    {
        var found = model.GetSymbolInfo(node);
        if (found is { Symbol: null, CandidateSymbols: [] } && IsUnknownType(node, model))
            throw new InvalidOperationException($"{node.GetLocation().GetLineSpan()}: the type {node} is unknown.");

        IEnumerable<ISymbol> symbols = found.Symbol is { } only ? [only] : found.CandidateSymbols;
        return symbols.Where(IsTypeOrMember);
    }

    private static bool IsUnknownType(SyntaxNode node, SemanticModel model) =>
        node is SimpleNameSyntax { IsVar: false, IsNotNull: false, IsUnmanaged: false } name
        && SyntaxFacts.IsInTypeOnlyContext(name) && model.GetTypeInfo(name).Type is IErrorTypeSymbol;

    private static bool IsTypeOrMember(ISymbol symbol) =>
        symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol
        && OutermostType(symbol) is INamedTypeSymbol { IsTupleType: false, IsAnonymousType: false };

    private static ISymbol OutermostType(ISymbol symbol) =>
        symbol.ContainingType is { } container ? OutermostType(container) : symbol;

    private static bool IsInternal(ISymbol symbol) =>
        symbol.DeclaredAccessibility is Accessibility.Internal or Accessibility.ProtectedAndInternal
        || (symbol.ContainingType is { } container && IsInternal(container));
}
