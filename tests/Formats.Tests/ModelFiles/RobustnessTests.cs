using System.Text;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Formats.Text;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public class RobustnessTests
{
    private const string Start = "variables: {x: }\n";

    private static readonly string[] Pieces =
    [
        .. "()[]{},:;-+*/^`'\"#&!|>%@\\?=.~\t\n\r 019e_é−\0\ufffe\u0085\u2028".Select(c => c.ToString()),
        "..", " for k in ", " if ", "inf", "1e308", "\n  - ", "*box", "\"\\U", "😀", "---\n", "<<: ", "sum(", "[]",
        "sep=",
    ];

    private static readonly Dictionary<string, string> Oversized = new()
    {
        ["brackets"] = $"{Start}minimize: {new string('(', 100_000)}x",
        ["signs"] = $"{Start}minimize: {new string('-', 100_000)}x",
        ["powers"] = $"{Start}minimize: x{string.Concat(Enumerable.Repeat("^x", 100_000))}",
        ["indices"] = $"{Start}minimize: x{string.Concat(Enumerable.Repeat("[1]", 100_000))}",
        ["loops"] = $"{Start}minimize: sum(x{string.Concat(Enumerable.Repeat(" for i in 1..1", 100_000))})",
        ["lists"] = $"{Start}parameters: {{a: {new string('[', 100_000)}",
        ["range"] = $"{Start}minimize: sum(x for i in 1..1e12)",
        ["generators"] = $"{Start}minimize: sum(x for i in 1..9999 for j in 1..9999 for k in 1..9999)",
        ["long body"] = $"{Start}minimize: sum(sin(i*j + k)*x for i in 1..999 for j in 1..999 for k in 1..10)",
        ["size"] = "variables: {x: {size: 1e10}}",
        ["aliases"] = $"{Start}parameters:\n  a0: &a0 [1]\n"
            + Lines(20, i => $"  a{i}: &a{i} [*a{i - 1}, *a{i - 1}, *a{i - 1}, *a{i - 1}]"),
        ["alias depth"] = $"{Start}parameters:\n  a0: &a0 [1]\n" + Lines(100, i => $"  a{i}: &a{i} [*a{i - 1}]"),
        ["doubling"] = $"{Start}define:\n  a0: x\n" + Lines(30, i => $"  a{i}: [a{i - 1}, a{i - 1}, a{i - 1}]"),
        ["definitions"] = $"{Start}define:\n" + Lines(10_000, i => $"  a{i}: sum(a{i + 1} for k in 1..1)"),
    };

    public static TheoryData<string> OversizedNames => [.. Oversized.Keys];

    [Theory]
    [MemberData(nameof(OversizedNames))]
    public void What_passes_a_limit_is_refused_with_that_limit(string name)
    {
        var error = Assert.Throws<InputException>(() => Read(Oversized[name]));
        Assert.Matches(@"limit of \d|from 1 to \d", error.Cause);
        Assert.True(error.Location!.Line > 0);
    }

    [Fact]
    public void Any_mutation_of_a_model_gives_a_model_or_a_located_error()
    {
        static bool IsLocated(InputException error) => error.Location is { Line: > 0, Column: > 0 };
        Mutate(ModelFileTests.Everything, 6000, text => Read(text), IsLocated);
    }

    [Fact]
    public void Any_mutation_of_a_table_gives_numbers_or_a_located_error()
    {
        const string Original =
            "Loads;;\r\n\r\nsite;a;b\r\n\"x;\"\"y\"\"\";1.234,5;12 %\r\n5\" pipe;−2;3e-2\r\n;;\r\nz;(7);0,5\r\n";
        Mutate(Original, 6000, ReadTable, error => error.Location?.File == "t.csv");
    }

    private static void ReadTable(string text)
    {
        var content = FileContent.Open(() => new MemoryStream(Encoding.UTF8.GetBytes(text)), "t.csv", 1000, default);
        using var table = Table.Open(content, new(new HashSet<string> { "A", "B" }));
        var used = Enumerable.Range(0, table.Headers.Count).Where(j => table.Headers[j] is "a" or "b");
        var (values, lines) = table.Read([.. used], []);
        Assert.All(values, column => Assert.Equal(lines.Length, column.Count(double.IsFinite)));
    }

    private static string Lines(int count, Func<int, string> line) =>
        string.Join('\n', Enumerable.Range(1, count).Select(line));

    private static void Mutate(string original, int trials, Action<string> read, Func<InputException, bool> isLocated)
    {
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < trials; trial++)
        {
            var text = original;
            for (var edits = random.Next(1, 4); edits > 0 && text.Length > 1; edits--)
            {
                var (at, from) = (random.Next(text.Length), random.Next(text.Length));
                text = random.Next(8) switch
                {
                    0 => text[..at],
                    1 or 2 => text.Remove(at, Math.Min(random.Next(1, 9), text.Length - at)),
                    3 => text.Insert(at, text.Substring(from, Math.Min(random.Next(1, 30), text.Length - from))),
                    _ => text.Remove(at, random.Next(2)).Insert(at, Pieces[random.Next(Pieces.Length)]),
                };
            }

            var error = Record.Exception(() => read(text));
            Assert.True(error is null || (error is InputException input && isLocated(input)), $"{error}\n{text}");
            refused += error is null ? 0 : 1;
        }

        // Some mutants must get all the way through, or the later passes were never tried.
        Assert.InRange(refused, 50, trials - 50);
    }
}
