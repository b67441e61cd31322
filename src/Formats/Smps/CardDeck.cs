using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>The text of one file of an SMPS problem, which is read as free format, or else as fixed format.</summary>
internal sealed class CardDeck(string name, string text, CancellationToken cancellation = default)
{
    /// <summary>The most characters in a line. It holds six fields at most, so a longer one is not MPS.</summary>
    private const int LongestLine = 10_000;

    /// <summary>The columns of a card in fixed format. Old decks number their cards in those that follow.</summary>
    private const int CardWidth = 72;

    private static readonly HashSet<string> Keywords =
    [
        "NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA",
        "TIME", "PERIODS", "STOCH", "INDEP", "BLOCKS", "SCENARIOS",

        // These are known only so that they can be refused by name.
        "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD", "NODES", "DISTRIB",
        "SOS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS",
    ];

    private static readonly HashSet<string> LpSenses = new(StringComparer.OrdinalIgnoreCase)
    {
        "min", "minimize", "minimise", "minimum", "max", "maximize", "maximise", "maximum",
    };

    // The six fields of fixed format, and the positions between them that must be blank, counted from 0.
    private static readonly Range[] FixedFields = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
    private static readonly int[] FixedGaps = [0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48];

    public string Name => name;

    /// <summary>Stops all work on the file.</summary>
    public CancellationToken Cancellation => cancellation;

    /// <summary>
    /// Reads the lines up to ENDATA. Only fixed format allows blanks in names, and it fails as free format when it has
    /// them. If both readings fail, the one that got further is taken to have found the real fault.
    /// </summary>
    public T Read<T>(Func<IEnumerable<Card>, T> reader)
    {
        try
        {
            return reader(Cards(isFixed: false));
        }
        catch (InputException asFree) when (asFree.Location?.Line > 0)
        {
            try
            {
                return reader(Cards(isFixed: true));
            }
            catch (InputException asFixed) when (!GotFurther(asFixed, asFree))
            {
                throw asFree;
            }
        }
    }

    /// <summary>Whether it opens with a comment or an objective of the LP format, as no MPS file can.</summary>
    public bool IsInLpFormat()
    {
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            var opening = line.TrimStart();
            if (opening is [] or ['*', ..])
                continue;
            var end = opening.IndexOfAny(" \t:");
            var word = end < 0 ? opening : opening[..end];
            return opening is ['\\', ..] or ['/', '*' or '/', ..] || LpSenses.Contains(word.ToString());
        }

        return false;
    }

    public static string[] Words(string line) => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    // A fault of the whole file, which has no line, is found only after every line has been read.
    private static bool GotFurther(InputException fault, InputException other) =>
        fault.Location?.Line is 0 || fault.Location?.Line > other.Location!.Line;

    private static string[]? FixedColumns(string line)
    {
        var card = line.PadRight(CardWidth);
        var afterFields = card.AsSpan(FixedFields[^1].End..CardWidth);
        if (Array.Exists(FixedGaps, gap => card[gap] != ' ') || card.Contains('\t') || !afterFields.IsWhiteSpace())
            return null;
        return [.. FixedFields.Select(field => card[field].Trim()).Where(field => field.Length > 0)];
    }

    private static bool IsHeader(string line, string[] words, string section)
    {
        var keyword = words[0].ToUpperInvariant();
        var isKeyword = Keywords.Contains(keyword);

        // An indented keyword is a header if it opens the file, or stands alone where it cannot name a period.
        if (char.IsWhiteSpace(line[0]))
            return isKeyword && (section.Length == 0 || (words.Length == 1 && section != "PERIODS"));

        // A lone word is an unknown section, except in those whose data is a lone word.
        if (!isKeyword)
            return words.Length == 1 && section is not ("OBJSENSE" or "OBJSENS" or "OBJNAME" or "PERIODS");

        // Free format lets data begin in the first column, where a set may be called RHS, RANGES or BOUNDS.
        return words.Length < 3 || keyword is not ("RHS" or "RANGES" or "BOUNDS");
    }

    private IEnumerable<Card> Cards(bool isFixed)
    {
        using var reader = new StringReader(text);
        var number = 0;
        var section = "";
        while (reader.ReadLine() is { } line)
        {
            cancellation.ThrowIfCancellationRequested();
            number++;
            if (line.AsSpan().TrimStart() is [] or ['*', ..])
                continue;
            if (line.Length > LongestLine)
                throw Error($"this line has more than {LongestLine} characters", number);

            var words = Words(line);
            if (IsHeader(line, words, section))
            {
                section = words[0].ToUpperInvariant();
                if (section == "ENDATA")
                    yield break;
                yield return new Card(name, number, section, IsHeader: true, words[1..]);
            }
            else if (section.Length == 0)
            {
                throw Error($"{Spelling.Quote(words[0])} is not the name of a section", number);
            }
            else
            {
                var fields = isFixed ? FixedColumns(line) ?? words : words;
                yield return new Card(name, number, section, IsHeader: false, fields);
            }
        }

        if (section.Length == 0)
            throw Error("the file is empty", number);
        throw Error($"the file ends in {section} without ENDATA, so it seems to be cut short", number);
    }

    private InputException Error(string cause, int line) => new(cause, new SourceLocation(name, line));
}
