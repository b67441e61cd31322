using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace CompositeOpt.Architecture.Tests;

/// <summary>Breaks each rule in a few lines of source. None has a namespace, and so none has a using.</summary>
public sealed class RulesTests
{
    private static readonly MetadataReference Runtime = MetadataReference.CreateFromFile(typeof(int).Assembly.Location);

    [Theory]
    [InlineData("class C { A a; }")]
    [InlineData("class C { int n = A.Limit; }")]
    [InlineData("class C : A;")]
    [InlineData("class C { int n = 1.Twice(); }")]
    [InlineData("class C { System.Func<object> make = () => new A(); }")]
    public void A_circle_through_a_root_and_a_subfolder_is_found_whatever_closes_it(string closing)
    {
        const string Top = """
            class A { public const int Limit = 1; B b; }
            static class Numbers { public static int Twice(this int n) => 2 * n; }
            """;
        var open = Compile("P", ("src/P/A.cs", Top), ("src/P/X/B.cs", "class B { C c; }"));
        List<Use> UsesWith(string last) => UseFinder.In(open.AddSyntaxTrees(Parse("src/P/X/Y/C.cs", last)));

        Assert.Empty(Rules.Circles(UsesWith("class C;")));
        var circle = Assert.Single(Rules.Circles(UsesWith(closing)));
        Assert.StartsWith("These folders form a circle: src/P, src/P/X, src/P/X/Y\n", circle, StringComparison.Ordinal);
        Assert.Matches(@"src/P/X/Y/C.cs uses (A|Numbers) \(src/P/A.cs\)", circle);
    }

    [Fact]
    public void An_unknown_type_is_an_error_since_it_could_hide_a_use()
    {
        var error = Assert.ThrowsAny<Exception>(() => UseFinder.In(Compile("P", ("src/P/A.cs", "class A { B b; }"))));
        Assert.Contains("the type B is unknown", error.GetBaseException().Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("High ─► Low\nLow ─► nothing", null)]
    [InlineData("High ─► nothing\nLow ─► nothing", "no arrow High → Low:\n    src/High/H.cs uses L (src/Low/L.cs)")]
    [InlineData("High ─► Low\nLow ─► High", "says that Low uses High, but it does not")]
    [InlineData("High ─► Low", "lacks the project Low")]
    [InlineData("High ─► Low\nLow ─► nothing\nGone ─► nothing", "has Gone, which is no project")]
    public void The_picture_must_have_every_arrow_and_no_other(string drawing, string? complaint) =>
        AssertOnly(complaint, Rules.Arrows(["High", "Low"], UsesOfLow("L.Open"), PictureOf(drawing)));

    [Theory]
    [InlineData("X ← Y", null)]
    [InlineData("Y ← X", "P/Y may not use P/X:\n    src/P/Y/Deep/B.cs uses A (src/P/X/A.cs)")]
    [InlineData("X, Y", "P/Y may not use P/X")]
    [InlineData("X", "lacks the folder P/Y")]
    [InlineData("X ← Y ← Z", "has P/Z, which is no folder")]
    public void A_folder_may_use_only_those_of_lower_rank(string order, string? complaint)
    {
        var uses = UseFinder.In(Compile("P", ("src/P/X/A.cs", "class A;"), ("src/P/Y/Deep/B.cs", "class B : A;")));
        AssertOnly(complaint, Rules.Order("P", uses, PictureOf($"P ─► nothing\n └ {order}").Ranks["P"]));
    }

    [Theory]
    [InlineData("L.Hidden", null)]
    [InlineData("Secret.Open", null)]
    [InlineData("L.Open", "Low opens its internals to High, which uses none")]
    public void A_friend_must_use_something_internal(string value, string? complaint) =>
        AssertOnly(complaint, Rules.IdleFriends("Low", ["High"], UsesOfLow(value)));

    [Theory]
    [InlineData(Rules.MostColumns, null)]
    [InlineData(Rules.MostColumns + 1, "a.py:2 has 121 columns")]
    public void Columns_are_characters_and_not_bytes(int columns, string? complaint) =>
        AssertOnly(complaint, Rules.LongLines("a.py", ["", new string('ρ', columns)]));

    private static List<Use> UsesOfLow(string value)
    {
        var low = Compile("Low", ("src/Low/L.cs", """
            [assembly: System.Runtime.CompilerServices.InternalsVisibleTo("High")]
            public class L { public const int Open = 1; internal const int Hidden = 2; }
            class Secret { public const int Open = 3; }
            """));
        var high = Compile("High", ("src/High/H.cs", $"class H {{ int n = {value}; }}"));
        return UseFinder.In(high.AddReferences(low.ToMetadataReference()));
    }

    private static CSharpCompilation Compile(string assembly, params (string Path, string Text)[] files) =>
        Solution.Compile(assembly, files.Select(file => Parse(file.Path, file.Text)), [Runtime]);

    private static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, path: path);

    private static Picture PictureOf(string drawing) => new($"## The rooms\n\n```text\n{drawing}\n```\n");

    private static void AssertOnly(string? complaint, IEnumerable<string> breaches)
    {
        if (complaint is null)
            Assert.Empty(breaches);
        else
            Assert.Contains(complaint, Assert.Single(breaches), StringComparison.Ordinal);
    }
}
