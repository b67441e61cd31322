using System.Globalization;
using System.Reflection;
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

    // It hides the system's console, which all tests share.
    private const string RecordingConsole = """
        public static class Console
        {
            public static string Text = "";

            public static void WriteLine(string line) => Text += line + "\n";
        }
        """;

    private static readonly string Assemblies = (string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!;
    private static readonly MetadataReference[] References =
        [.. Assemblies.Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path))];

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

        Assert.All(programs, program => Assert.Equal("", string.Join('\n', Errors(Compile(program)))));
    }

    [Fact]
    public async Task The_first_program_of_the_SDK_prints_what_its_page_shows()
    {
        const string Sdk = "docs/sdk.md";
        using var image = new MemoryStream();
        Assert.True(Compile(Page.Blocks(Sdk, "csharp").First() + RecordingConsole).Emit(image).Success);
        var program = Assembly.Load(image.ToArray());
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        await Task.Run(() => program.EntryPoint!.Invoke(null, [Array.Empty<string>()]));

        Assert.Equal(Page.Blocks(Sdk, "text").First(), program.GetType("Console")!.GetField("Text")!.GetValue(null));
    }

    private static IEnumerable<Diagnostic> Errors(Compilation compilation) =>
        compilation.GetDiagnostics().Where(found => found.Severity == DiagnosticSeverity.Error);

    private static CSharpCompilation Compile(string program)
    {
        var tree = CSharpSyntaxTree.ParseText(program);
        var members = tree.GetCompilationUnitRoot().Members;
        var kind = members.Any(member => member.IsKind(SyntaxKind.GlobalStatement))
            ? OutputKind.ConsoleApplication
            : OutputKind.DynamicallyLinkedLibrary;
        SyntaxTree[] trees = [tree, CSharpSyntaxTree.ParseText(ImplicitUsings)];
        return CSharpCompilation.Create("Snippet", trees, References, new(kind));
    }

    [GeneratedRegex(@"^using [\w. ]+;", RegexOptions.Multiline)]
    private static partial Regex UsingDirective();
}
