using System.CommandLine;
using System.Text;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Cli.Reporting;
using CompositeOpt.Cli.Solving;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Text;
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
    private readonly FileOption output = new("--output", "-o") { Description = "Write the CSV here, not to standard output" };
    private readonly FileOption plot = new("--plot") { Description = "Draw the objective, as .png or .svg" };
    private readonly Terminal terminal;
    private readonly ModelInput input;
    private readonly StartFlag start;
    private readonly SettingFlags settingFlags;

    public SweepCommand(Terminal terminal)
        : base("sweep", "Trace the optimum against a parameter, starting each solve from the one before")
    {
        this.terminal = terminal;
        this.AddRange([vary, log, output, plot]);
        input = new ModelInput(this);
        start = new StartFlag(this);
        settingFlags = new SettingFlags(this, SettingTable.All);
        this.AddExamples("sweep model.yaml --vary budget=100:200:11",
            "sweep model.yaml --vary target=0.01:0.001:5 --log -o cost.csv --plot cost.png");
        SetAction((flags, _) => RunAsync(flags));
    }

    // The parameter may be the size of a variable.
    private static bool HasSameSizes(SolveResult result, Model model) =>
        result.Variables.Select(variable => variable.Values.Count)
            .SequenceEqual(model.Variables.Select(variable => variable.Size));

    private async Task<int> RunAsync(ParseResult flags)
    {
        var range = SweepRange.Parse(flags.GetRequiredValue(vary), flags.GetValue(log));
        if (input.IsSmps(flags))
            throw new InputException("sweep varies a parameter of a model file, and SMPS has none");
        if (flags.GetValue(plot) is { } picture && Path.GetExtension(picture).ToUpperInvariant() is not (".PNG" or ".SVG"))
            throw new InputException("--plot needs a name that ends in .png or .svg", new(picture));

        // A value out of range shows at an end, and is refused before any time is spent.
        var problemFiles = input.Files(flags, Load(flags, range, range.Values[^1]).Model);
        OutputFiles.Check(flags, output, problemFiles);
        OutputFiles.Check(flags, plot, problemFiles);
        var results = new List<SolveResult>();
        try
        {
            await SolveEachAsync(flags, range, results);
        }
        finally
        {
            if (results.Count > 0)
                Present(flags, range, results);
        }

        if (results.Exists(result => result.Status == SolveStatus.Failed))
            return ExitCode.Failure;
        var solvedCount = results.Count(result => result.Status.IsSolved());
        return solvedCount == range.Values.Length ? ExitCode.Success : ExitCode.NoSolution;
    }

    private async Task SolveEachAsync(ParseResult flags, SweepRange range, List<SolveResult> results)
    {
        using var interruption = new Interruption();
        var engines = new Engines();
        var warned = new HashSet<string>();
        foreach (var value in range.Values.TakeWhile(_ => !interruption.Token.IsCancellationRequested))
        {
            var (model, settings) = Load(flags, range, value);
            model = results.FindLast(result => result.Status.IsSolved()) is { } previous && HasSameSizes(previous, model)
                ? Decisions.StartingAt(model, Decisions.PointOf(previous))
                : start.Apply(flags, model);
            var solved = await engines.SolveAsync(CompositeForm.Of(model), settings, new(), interruption.Token);
            results.Add(solved);
            var outcome = solved.Status.IsSolved() ? Invariant($"objective {solved.Objective:G8}") : solved.Message;
            var note = Invariant($"{range.Name} = {value:G6}: {ResultJson.NameOf(solved.Status)}, {outcome}");
            terminal.Note(Spelling.Printable(note));
            foreach (var warning in solved.Warnings.Where(warned.Add))
                terminal.Warn(warning);
        }
    }

    private (Model Model, RunSettings Settings) Load(ParseResult flags, SweepRange range, double value)
    {
        var (model, settings) = input.Load(flags, given =>
            given with { Parameters = new Dictionary<string, double>(given.Parameters) { [range.Name] = value } });
        return (model, settingFlags.Apply(flags, settings));
    }

    private void Present(ParseResult flags, SweepRange range, List<SolveResult> results)
    {
        // Without a byte-order mark, a spreadsheet takes UTF-8 for its local code page.
        var csv = SweepTable.ToCsv(range, results);
        if (flags.GetValue(output) is { } file)
            AtomicFile.Write(file, Encoding.UTF8.GetBytes(Ascii.IsValid(csv) ? csv : "\ufeff" + csv));
        else
            terminal.Out.Write(csv);
        if (flags.GetValue(plot) is { } picture)
            AtomicFile.Write(picture,
                Charts.Sweep(range, results, asSvg: picture.EndsWith(".svg", StringComparison.OrdinalIgnoreCase)));
    }
}
