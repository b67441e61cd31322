using System.CommandLine;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Cli.Input;

/// <summary>The files of a problem, whether a model file or SMPS, and the options that change what they say.</summary>
internal sealed class ModelInput
{
    private readonly Argument<string[]> files = new("MODEL")
    {
        Description = "A model file; or an SMPS core file, alone or with its time and stoch files",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly WholeNumberOption samples = new("--samples", least: 1)
    {
        HelpName = "N",
        Description = "Sample this many scenarios",
    };

    private readonly WholeNumberOption seed = new("--seed", least: 0) { HelpName = "S", Description = "The seed of the sample" };
    private readonly FileOption data = new("--data") { Description = "Replace the model's table of scenarios" };
    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Replace a parameter; may be repeated",
    };

    private readonly Option<bool> relax = new("--relax") { Description = "SMPS: drop integrality, which is otherwise refused" };
    private readonly Option<bool> maximize = new("--maximize")
    {
        Description = "SMPS: the objective is a profit, though the file does not say so",
    };

    private readonly Option<string> risk = new("--risk")
    {
        HelpName = "R",
        Description = "SMPS: mean, cvar:ALPHA, mean-cvar:WEIGHT:ALPHA, worst, tv:R, kl:R or chi2:R [default: mean]",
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

    public bool IsSmps(ParseResult flags) => flags.GetRequiredValue(files) is not [var only] || SmpsFiles.IsCore(only);

    /// <summary>Every file that the problem was read from, with those that the command line does not name.</summary>
    public string[] Files(ParseResult flags, Model model)
    {
        if (!IsSmps(flags))
            return model.Scenarios is TableScenarios { FileName: { } table } ? [Path(flags), table] : [Path(flags)];
        var smps = SmpsFiles.Find(flags.GetRequiredValue(files));
        return [smps.Core, smps.Time, smps.Stoch];
    }

    /// <summary>A quick guess, from the text alone, that the problem has scenarios and leaves the engine to us.</summary>
    public bool SeemsToNeedGrains(ParseResult flags)
    {
        if (IsSmps(flags))
            return true;

        // A pipe has no length, and must be read only once.
        var text = new FileInfo(Path(flags)) is { Exists: true, LinkTarget: null, Length: > 0 and < 1 << 20 }
            ? TextFile.ReadAllText(Path(flags))
            : "";
        return text.Split('\n').Any(line => line.StartsWith("scenarios:", StringComparison.Ordinal))
            && !text.Contains("engine:", StringComparison.Ordinal);
    }

    /// <summary>Reads the problem, with the settings that its file gives.</summary>
    /// <param name="flags">The command line.</param>
    /// <param name="change">Further changes to a model file, or to the sample of an SMPS problem.</param>
    public (Model Model, RunSettings Settings) Load(ParseResult flags, Func<ModelOverrides, ModelOverrides>? change = null)
    {
        var overrides = new ModelOverrides
        {
            Samples = samples.Read(flags),
            Seed = (ulong?)seed.Read(flags),
            DataFile = flags.GetValue(data),
            Parameters = Parameters(flags),
            CutSets = flags.GetValue(cutSets),
        };
        overrides = change?.Invoke(overrides) ?? overrides;
        if (!IsSmps(flags))
        {
            Refuse(flags, "SMPS files; a model file states this itself", risk, relax, maximize);
            var loaded = ModelFile.Read(Path(flags), overrides);
            return (loaded.Model, SettingTable.Interpret(loaded.Options));
        }

        if (flags.GetRequiredValue(files) is { Length: not (1 or 3) } given)
            throw new InputException(
                $"give one model file, or SMPS files as CORE or CORE TIME STOCH, but there are {given.Length} files here");
        Refuse(flags, "model files, not SMPS", data, set, cutSets);
        var options = new SmpsOptions
        {
            Risk = flags.GetValue(risk),
            Relax = flags.GetValue(relax),
            Maximize = flags.GetValue(maximize),
            Samples = overrides.Samples,
            Seed = (long?)overrides.Seed,
        };
        return (SmpsReader.Read(SmpsFiles.Find(flags.GetRequiredValue(files)), options), new RunSettings());
    }

    private static void Refuse(ParseResult flags, string appliesTo, params Option[] options)
    {
        if (options.FirstOrDefault(option => flags.GetResult(option) is { Implicit: false }) is { } given)
            throw new InputException($"{given.Name} applies to {appliesTo}");
    }

    private Dictionary<string, double> Parameters(ParseResult flags)
    {
        var parameters = new Dictionary<string, double>();
        foreach (var assignment in flags.GetValue(set) ?? [])
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var text]
                || !Setting.TryNumber(text, out var value))
                throw new InputException($"--set takes NAME=NUMBER, but was given {Spelling.Quote(assignment)}");
            parameters[name] = value;
        }

        return parameters;
    }
}
