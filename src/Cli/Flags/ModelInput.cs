using System.CommandLine;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>The files of a problem, whether a model file or SMPS, and the options that change what they say.</summary>
internal sealed class ModelInput
{
    /// <summary>A larger model file is not read twice for the sake of a guess.</summary>
    private const int MostBytesGuessedFrom = 1 << 20;

    private readonly Argument<string[]> files = new("MODEL")
    {
        Description = "A model, MPS or .smps file; or an SMPS core file, alone or with its time and stoch files",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly WholeNumberOption samples = new("--samples", least: 1)
    {
        HelpName = "N",
        Description = "Sample this many scenarios",
    };

    private readonly WholeNumberOption seed = new("--seed", least: 0)
    {
        HelpName = "S",
        Description = "The seed of the sample",
    };

    private readonly FileOption data = new("--data") { Description = "Replace the model's table of scenarios" };
    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Replace a parameter, or the file of a set or a parameter; may be repeated",
    };

    private readonly Option<bool> relax = new("--relax")
    {
        Description = "Drop integrality, and solve the continuous relaxation",
    };

    private readonly Option<bool> maximize = new("--maximize")
    {
        Description = "SMPS: the objective is a profit, though the file does not say so",
    };

    private readonly Option<string> risk = new("--risk")
    {
        HelpName = "R",
        Description = $"SMPS: {UserText.Risks} [default: mean]",
    };

    private readonly Option<string> cutSets = new("--cut-sets")
    {
        HelpName = "smoothing|dc",
        Description = "Smooth the minimum over a cut set, or treat it as a concave function [default: smoothing]",
    };

    public ModelInput(Command command)
    {
        command.Add(files);
        command.AddRange([samples, seed, data, set, cutSets, risk, relax, maximize]);
    }

    /// <summary>The model file, or the core file.</summary>
    public string Path(ParseResult flags) => flags.GetRequiredValue(files)[0];

    public bool IsSmps(ParseResult flags) =>
        flags.GetRequiredValue(files) is not [var only] || UserFiles.IsSmpsCore(only);

    /// <summary>Every file that the problem was read from, with those that the command line does not name.</summary>
    public string[] Files(ParseResult flags, Problem problem)
    {
        if (IsSmps(flags))
            return UserFiles.FindSmps(flags.GetRequiredValue(files));
        string[] others = [Path(flags), .. problem.ParameterFiles];
        return problem.DataFile is { } table ? [.. others, table] : others;
    }

    /// <summary>A guess, from the text alone, that the problem has scenarios and leaves the engine to us.</summary>
    public bool SeemsToNeedGrains(ParseResult flags)
    {
        if (IsSmps(flags))
            return !UserFiles.IsPlainMps(flags.GetRequiredValue(files));

        // A pipe has no length, and must be read only once.
        if (new FileInfo(Path(flags)) is not { Exists: true, LinkTarget: null, Length: > 0 and < MostBytesGuessedFrom })
            return false;
        var text = UserFiles.ReadText(Path(flags));
        return text.Split('\n').Any(line => line.StartsWith("scenarios:", StringComparison.Ordinal))
            && !text.Contains("engine:", StringComparison.Ordinal);
    }

    /// <summary>Reads the problem, with the settings that its file gives.</summary>
    /// <param name="flags">The command line.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <param name="varied">A parameter of a model file, and a value that wins over any other.</param>
    public Problem Load(ParseResult flags, CancellationToken cancellation, (string Name, double Value)? varied = null)
    {
        var (numbers, tables) = Replacements(flags);
        if (varied is { } winner)
            numbers[winner.Name] = winner.Value;
        var options = new ModelFileOptions
        {
            Samples = samples.Read(flags),
            Seed = seed.Read(flags),
            DataFile = flags.GetValue(data),
            Parameters = numbers,
            Files = tables,
            CutSets = flags.GetValue(cutSets),
            Relax = flags.GetValue(relax),
            CancellationToken = cancellation,
        };
        if (IsSmps(flags))
            return LoadSmps(flags, cancellation);
        Refuse(flags, "SMPS files; a model file states this itself", risk, maximize);
        return Problem.Load(Path(flags), options);
    }

    private static void Refuse(ParseResult flags, string appliesTo, params Option[] options)
    {
        if (options.FirstOrDefault(option => flags.GetResult(option) is { Implicit: false }) is { } given)
            throw new InputException($"{given.Name} applies to {appliesTo}");
    }

    private Problem LoadSmps(ParseResult flags, CancellationToken cancellation)
    {
        const string Advice = "give one model file, or SMPS files as CORE or CORE TIME STOCH";
        var paths = flags.GetRequiredValue(files);
        if (paths.Length is not (1 or 3))
            throw new InputException($"{Advice}, but there are {paths.Length} files here");
        Refuse(flags, "model files, not SMPS", data, set, cutSets);
        return Problem.LoadSmps(paths[0], new SmpsFileOptions
        {
            TimeFile = paths.ElementAtOrDefault(1),
            StochFile = paths.ElementAtOrDefault(2),
            Risk = flags.GetValue(risk),
            Relax = flags.GetValue(relax),
            Maximize = flags.GetValue(maximize),
            Samples = samples.Read(flags),
            Seed = seed.Read(flags),
            CancellationToken = cancellation,
        });
    }

    private (Dictionary<string, double> Numbers, Dictionary<string, string> Tables) Replacements(ParseResult flags)
    {
        var numbers = new Dictionary<string, double>();
        var tables = new Dictionary<string, string>();
        foreach (var assignment in flags.GetValue(set) ?? [])
        {
            var sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
            var text = sides.ElementAtOrDefault(1) ?? "";
            var quoted = UserText.Quote(assignment);
            if (UserText.TryNumber(text, out var value))
                numbers[sides[0]] = value;
            else if (File.Exists(text))
                tables[sides[0]] = text;
            else
                throw new InputException($"--set takes NAME=NUMBER or NAME=FILE, but {quoted} has neither");
        }

        return (numbers, tables);
    }
}
