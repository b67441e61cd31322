using System.Globalization;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Smps;

/// <summary>
/// Reads a two-stage stochastic linear program in the SMPS format of Birge, Dempster, Gassmann, Gunn, King and Wallace.
/// </summary>
internal static class SmpsReader
{
    /// <summary>The most scenarios that are solved. At a linear program each, one pass over more takes hours.</summary>
    public const long MostScenarios = 100_000_000;

    /// <summary>The count below which a message gives every digit, since a double holds it exactly.</summary>
    private const double LargestExactCount = 1e15;

    public static Model Read(SmpsFiles files, SmpsOptions options, CancellationToken cancellation = default)
    {
        CardDeck Open(string path) => new(path, TextFile.ReadAllText(path, cancellation: cancellation), cancellation);
        Model Load() => files is (var core, { } time, { } stoch)
            ? Read(Open(core), Open(time), Open(stoch), options)
            : Read(Open(files.Core), options);
        return ReaderThread.Run(Load, cancellation);
    }

    /// <summary>Reads a plain MPS file, which is a first stage alone.</summary>
    public static Model Read(CardDeck deck, SmpsOptions options)
    {
        const string Reason = "this MPS file has no time and stoch files beside it";
        var core = ReadCore(deck, options);
        if (options is not { Risk: null, Samples: null, Seed: null })
            throw new InputException($"a measure, sample or seed needs scenarios, and {Reason}", new(deck.Name));
        if (core.Columns.Count == 0)
            throw new InputException("there is no column", new(deck.Name));
        return SmpsModel.Of(core, options, deck.Cancellation);
    }

    public static Model Read(CardDeck coreDeck, CardDeck timeDeck, CardDeck stochDeck, SmpsOptions options)
    {
        var core = ReadCore(coreDeck, options);
        var periods = Periods.Read(timeDeck, core);
        var randomness = StochReader.Read(stochDeck, core, periods);

        if (options.Samples is not { } samples)
            RequireFewScenarios(randomness.Factors, new SourceLocation(stochDeck.Name));
        else if (samples is < 1 or > MostScenarios)
            throw new InputException($"the number of samples must lie between 1 and {MostScenarios}, but is {samples}");
        if (options is { Samples: null, Seed: not null })
            randomness.Warnings.Add("the seed is ignored, since every scenario is used; --samples N draws a sample");

        string[] columns = [.. randomness.Entries.Select(random => core.Describe(random.Entry))];
        var scenarios = new ProductScenarios(columns, [.. randomness.Factors], options.Samples, options.Seed ?? 1);
        return SmpsModel.Of(core, periods, randomness, scenarios, options, coreDeck.Cancellation);
    }

    private static CoreProblem ReadCore(CardDeck deck, SmpsOptions options)
    {
        const string Advice = "have the program that wrote it write MPS instead";
        if (deck.IsInLpFormat())
            throw new InputException($"this file is in LP format, which is not read; {Advice}", new(deck.Name));
        var core = CoreReader.Read(deck);
        if (options.Relax)
            Relax(core);
        else
            BoundBareIntegers(core);
        return core;
    }

    private static void Relax(CoreProblem core)
    {
        if (core.Integers.Count == 0)
            return;
        var which = Subject(core, [.. core.Integers.Keys]);
        core.Warnings.Add($"{which} integer; integrality was dropped, so this is the answer to the relaxation");
        core.Integers.Clear();
    }

    /// <summary>A column between markers that is given no bound is binary, by the format's first convention.</summary>
    private static void BoundBareIntegers(CoreProblem core)
    {
        bool IsBare(int column) =>
            !core.Entries.ContainsKey(Entry.Lower(column)) && !core.Entries.ContainsKey(Entry.Upper(column));
        int[] bare = [.. core.Integers.Keys.Where(IsBare)];
        foreach (var column in bare)
            core.Entries[Entry.Upper(column)] = new Given(1, core.Integers[column]);
        if (bare.Length > 0)
            core.Warnings.Add($"{Subject(core, bare)} integer without bounds, and so binary; a PL bound lifts that");
    }

    private static string Subject(CoreProblem core, int[] columns)
    {
        var first = core.Columns[columns.MinBy(column => core.Integers[column])];
        return columns.Length == 1 ? $"the column {first} is" : $"{first} and {columns.Length - 1} more columns are";
    }

    private static void RequireFewScenarios(List<RandomFactor> factors, SourceLocation stoch)
    {
        const string Advice = "draw a sample with --samples N";
        if (factors.Exists(factor => factor.Kind != FactorKind.Discrete))
            throw new InputException($"a continuous distribution has infinitely many scenarios; {Advice}", stoch);

        var count = factors.Aggregate(1.0, (product, factor) => product * factor.Probabilities.Length);
        if (count <= MostScenarios)
            return;
        var digits = factors.Sum(factor => Math.Log10(factor.Probabilities.Length));
        var written = count < LargestExactCount
            ? count.ToString("N0", CultureInfo.InvariantCulture)
            : string.Create(CultureInfo.InvariantCulture, $"about {Math.Pow(10, digits % 1):F1}e{(int)digits}");
        throw new InputException($"there are {written} scenarios, too many to solve them all; {Advice}", stoch);
    }
}
