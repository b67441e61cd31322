using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace CompositeOpt.Cli.Tests.Manual;

public partial class SnippetTests
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    public static TheoryData<string> PagesWithCode => Page.With("csharp");

    // A block with using directives starts a program, and the blocks after it continue that program.
    [Theory]
    [MemberData(nameof(PagesWithCode))]
    public void Every_snippet_compiles_against_the_public_surface(string page)
    {
        var programs = new List<string>();
        foreach (var block in Page.Blocks(page, "csharp"))
        {
            if (programs.Count == 0 || UsingDirective().IsMatch(block))
                programs.Add("");
            programs[^1] += block;
        }

        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)).ToList();
        Assert.All(programs, program =>
        {
            var tree = CSharpSyntaxTree.ParseText(program);
            var hasStatements = tree.GetCompilationUnitRoot().Members.Any(member => member.IsKind(SyntaxKind.GlobalStatement));
            var compilation = CSharpCompilation.Create("Snippet", [tree, CSharpSyntaxTree.ParseText(ImplicitUsings)], references,
                new(hasStatements ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary));
            Assert.Equal(
                "", string.Join('\n', compilation.GetDiagnostics().Where(found => found.Severity == DiagnosticSeverity.Error)));
        });
    }

    [GeneratedRegex(@"^using [\w. ]+;", RegexOptions.Multiline)]
    private static partial Regex UsingDirective();
}
