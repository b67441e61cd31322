using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Cli.Solving;
using CompositeOpt.Client.Tooling;
using static System.FormattableString;

namespace CompositeOpt.Cli.Sweeping;

internal sealed class SweepCommand : Command
{
    private readonly Option<string> vary = new("--vary")
    {
        HelpName = "NAME=FROM:TO:STEPS",
        Description = "The parameter, its first and last value, and the number of values",
        Required = true,
    };

    private readonly Option<bool> log = new("--log") { Description = "Space the values by equal ratios" };
    private readonly FileOption output = new("--output", "-o")
    {
        Description = "Write the CSV here, not to standard output",
    };

    private readonly FileOption plot = new("--plot") { Description = "Draw the objective, as .png or .svg" };
    private readonly Terminal terminal;
    private readonly ModelInput input;
    private readonly StartFlag start;
    private readonly SettingFlags settings;
    private readonly ClusterFlags cluster;

    public SweepCommand(Terminal terminal)
        : base("sweep", "Trace the optimum against a parameter, starting each solve from the one before")
    {
        this.terminal = terminal;
        this.AddRange([vary, log, output, plot]);
        input = new ModelInput(this);
        start = new StartFlag(this);
        settings = new SettingFlags(this, FlaggedSettings.All);
        cluster = new ClusterFlags(this);
        this.AddExamples(
            "sweep model.yaml --vary budget=100:200:11",
            "sweep model.yaml --vary target=0.01:0.001:5 --log -o cost.csv --plot cost.png");
        SetAction((flags, _) => RunAsync(flags));
    }

    private static bool HasEnding(string file, string ending) =>
        Path.GetExtension(file).Equals(ending, StringComparison.OrdinalIgnoreCase);

    private async Task<int> RunAsync(ParseResult flags)
    {
        var range = SweepRange.Parse(flags.GetRequiredValue(vary), flags.GetValue(log));
        if (input.IsSmps(flags))
            throw new InputException("sweep varies a parameter of a model file, and SMPS has none");
        if (flags.GetValue(plot) is { } picture && !HasEnding(picture, ".png") && !HasEnding(picture, ".svg"))
            throw new InputException("--plot needs a name that ends in .png or .svg", new(picture));

        using var interruption = new Interruption();
        var results = new List<SolveResult>();
        try
        {
            await SolveEachAsync(flags, range, results, interruption.Token);
        }
        catch (OperationCanceledException)
        {
            terminal.Warn("the sweep was interrupted while a problem was loading");
        }
        finally
        {
            if (results.Count > 0)
                Present(flags, range, results);
        }

        if (results.Exists(result => result.Status == SolveStatus.Failed))
            return ExitCode.Failure;
        var solvedCount = results.Count(result => result.IsSolved());
        return solvedCount == range.Values.Length ? ExitCode.Success : ExitCode.NoSolution;
    }

    private async Task SolveEachAsync(
        ParseResult flags, SweepRange range, List<SolveResult> results, CancellationToken cancellation)
    {
        Problem At(double value) => settings.Read(flags).Apply(input.Load(flags, cancellation, (range.Name, value)));

        // A value out of range shows at an end, and is refused before any time is spent.
        var last = At(range.Values[^1]);
        var problemFiles = input.Files(flags, last);
        OutputFiles.Check(flags, output, problemFiles);
        OutputFiles.Check(flags, plot, problemFiles);

        await using var connected = cluster.ConnectIfGiven(flags, settings.Read(flags).OfProcess());
        var optimizer = connected ?? new Engines().OptimizerFor(last);
        var warned = new HashSet<string>();
        var problems = range.Values.Select(value => start.Apply(flags, At(value), cancellation));
        await foreach (var result in optimizer.SweepAsync(problems, cancellation))
        {
            var value = Invariant($"{range.Name} = {range.Values[results.Count]:G6}");
            var outcome = result.IsSolved() ? Invariant($"objective {result.Objective:G8}") : result.Message;
            terminal.Note(UserText.Printable($"{value}: {UserText.NameOf(result.Status)}, {outcome}"));
            terminal.Warn(result.Warnings.Except(warned));
            warned.UnionWith(result.Warnings);
            results.Add(result);
        }
    }

    private void Present(ParseResult flags, SweepRange range, List<SolveResult> results)
    {
        var csv = SweepTable.ToCsv(range, results);
        if (flags.GetValue(output) is { } file)
            UserFiles.Write(file, Csv.MarkFor([csv]) + csv);
        else
            terminal.Out.Write(csv);
        if (flags.GetValue(plot) is { } picture)
            UserFiles.Write(picture, SweepChart.Draw(range, results, asSvg: HasEnding(picture, ".svg")));
    }
}
