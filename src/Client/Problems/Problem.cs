using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Mps;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Studies.Assessment;
using CompositeOpt.Studies.Explaining;
using CompositeOpt.Studies.Interrupting;
using CompositeOpt.Studies.Points;

namespace CompositeOpt;

/// <summary>A model with its data and options. It never changes: use <c>with</c> for other options.</summary>
public sealed record Problem
{
    internal Problem(Model model, RunSettings settings)
    {
        Model = model;
        Settings = settings;
    }

    internal Problem(Model model)
        : this(model, DefaultsFor(model))
    {
    }

    /// <summary>
    /// The solver's settings. At first they are those of the model file. With integers, the default tolerance is 1e-4,
    /// and there is no default limit on iterations.
    /// </summary>
    public SolverOptions Options
    {
        get => Settings.Solver;
        init => Settings = Settings with { Solver = value };
    }

    /// <summary>The size of a block of scenarios; null to have it chosen from the model.</summary>
    public int? ScenariosPerGrain
    {
        get => Settings.ScenariosPerGrain;
        init => Settings = Settings with { ScenariosPerGrain = value };
    }

    /// <summary>
    /// A file to which a solve in this process saves its progress every few seconds, and from which it resumes if the
    /// file exists. It is deleted once the solve has a verdict. A cluster keeps checkpoints of its own.
    /// </summary>
    public string? CheckpointFile { get; init; }

    /// <summary>The model's name, if it has one.</summary>
    public string? Name => Model.Name;

    /// <summary>The number of scenarios.</summary>
    public long Scenarios => Model.Scenarios?.Count ?? 0;

    /// <summary>Whether the scenarios are drawn from distributions, and not listed.</summary>
    public bool IsSampled => Model.Scenarios is { IsSample: true };

    /// <summary>The table that the scenarios were read from; null if there is none.</summary>
    public string? DataFile => (Model.Scenarios as TableScenarios)?.FileName;

    /// <summary>The lower bounds of the variables, laid out as a result's variables are.</summary>
    public IReadOnlyList<VariableValue> LowerBounds => EachVariable(variable => variable.Lower);

    /// <summary>The upper bounds of the variables, laid out as a result's variables are.</summary>
    public IReadOnlyList<VariableValue> UpperBounds => EachVariable(variable => variable.Upper);

    /// <summary>What reading it gave cause to say, such as probabilities that had to be scaled.</summary>
    public IReadOnlyList<string> Warnings => Model.Warnings;

    /// <summary>The tables that its sets and parameters were read from.</summary>
    internal IReadOnlyList<string> ParameterFiles { get; init; } = [];

    internal bool HasSecondStage => Model.SecondStages.Count > 0;

    internal Model Model { get; init; }

    internal RunSettings Settings { get; init; }

    /// <summary>Reads a model file, and its table if it has one.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Changes to what the file says.</param>
    /// <exception cref="InputException">The file or its table has a fault.</exception>
    public static Problem Load(string path, ModelFileOptions? options = null) =>
        Of(ModelFile.Read(path, options?.ToOverrides(), options?.CancellationToken ?? default));

    /// <summary>Reads the text of a model file. The path of a table starts at the working folder.</summary>
    /// <param name="yaml">The text.</param>
    /// <param name="options">Changes to what the text says.</param>
    /// <exception cref="InputException">The text or its table has a fault.</exception>
    public static Problem Parse(string yaml, ModelFileOptions? options = null) =>
        Of(ModelFile.Parse(yaml, "model", options?.ToOverrides(), options?.CancellationToken ?? default));

    /// <summary>Reads a two-stage problem in the SMPS format, or a linear or mixed-integer one in MPS.</summary>
    /// <param name="core">
    /// The core file, or a <c>.smps</c> file that lists all three. The other two are found beside a core, unless the
    /// options name them. A <c>.mps</c> file that has neither is a model without scenarios.
    /// </param>
    /// <param name="options">What the files do not say.</param>
    /// <exception cref="InputException">A file has a fault.</exception>
    public static Problem LoadSmps(string core, SmpsFileOptions? options = null)
    {
        options ??= new SmpsFileOptions();
        var files = SmpsFiles.Find([core, .. new[] { options.TimeFile, options.StochFile }.OfType<string>()]);
        return new Problem(SmpsReader.Read(files, options.ToOptions(), options.CancellationToken));
    }

    /// <summary>Finds the faults that show without solving, such as a part that the method cannot take.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">There is such a fault.</exception>
    public void Check(CancellationToken cancellationToken = default)
    {
        _ = CheckedSettings();
        _ = LimitMethod.Applies(Model);
        _ = Interruptible.Run(() => IntegerPlan.Of(CompositeForm.Of(Model), Options), cancellationToken);
    }

    /// <summary>Finds out before a long solve whether its solution could be studied.</summary>
    /// <param name="studies">The studies that are planned.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">One of them does not apply to this problem.</exception>
    public void CheckStudies(StudyOptions studies, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(studies);
        SolutionStudy.Require(Model, studies, cancellationToken);
    }

    /// <summary>Tells how the problem would be solved, without solving it or drawing its scenarios.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">The problem has a fault.</exception>
    public Explanation Explain(CancellationToken cancellationToken = default) =>
        Interruptible.Run(() => new Explainer(CompositeForm.Of(Model), Options).Explain(), cancellationToken);

    /// <summary>Reads a decision from the <c>variables</c> of a result's JSON file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="isStart">
    /// Whether it is only a start, so that variables may have been added or removed since. A new one keeps its own.
    /// </param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">The file has a fault, or does not fit the problem.</exception>
    public IReadOnlyList<VariableValue> ReadDecision(
        string path, bool isStart = false, CancellationToken cancellationToken = default) =>
        Decisions.At(Model, DecisionFile.Read(path, Model, isStart, cancellationToken));

    /// <summary>The same problem, whose solve begins at a decision.</summary>
    /// <param name="decision">A value for each variable, such as <see cref="SolveResult.Variables"/>.</param>
    /// <exception cref="InputException">The decision does not fit the problem.</exception>
    public Problem StartingAt(IReadOnlyList<VariableValue> decision) =>
        this with { Model = Decisions.StartingAt(Model, DecisionPoint.Of(Model, decision)) };

    /// <summary>The table of what the second stages do, whose rows can then be read for any decision.</summary>
    /// <exception cref="InputException">The problem has no second stage, or too many scenarios.</exception>
    public SecondStageTable GetSecondStageTable() => new(Model);

    /// <summary>Writes the problem as one linear or mixed-integer program in free MPS, for other solvers.</summary>
    /// <param name="path">The file. It is replaced only once the whole program is written.</param>
    /// <param name="cancellationToken">Stops the call, and leaves the file as it was.</param>
    /// <returns>The size of the program's matrix.</returns>
    /// <exception cref="InputException">The problem is not convex and piecewise linear, or is too large.</exception>
    public (int Rows, int Columns, int Entries) ExportExtensiveForm(
        string path, CancellationToken cancellationToken = default)
    {
        AtomicFile.RequireWritable(path);
        var form = Interruptible.Run(() => ExtensiveForm.Of(Model, cancellationToken), cancellationToken);
        AtomicFile.WriteText(path, file => MpsWriter.Write(form, new InterruptibleWriter(file, cancellationToken)));
        var matrix = form.Program.Matrix;
        return (matrix.RowCount, matrix.ColumnCount, matrix.Values.Length);
    }

    /// <summary>Whether a solve draws other scenarios than the plain sample.</summary>
    internal bool IsSampledByImportance() => TailTarget.NeedImportance(Model);

    internal RunSettings CheckedSettings()
    {
        Options.Validate();
        if (ScenariosPerGrain is <= 0 and var size)
            throw new InputException($"a block must have at least one scenario, but ScenariosPerGrain is {size}");
        return Settings;
    }

    private static RunSettings DefaultsFor(Model model) =>
        model.HasIntegers ? new RunSettings { Solver = SolverOptions.ForIntegers } : new RunSettings();

    private static Problem Of(LoadedModel loaded)
    {
        var settings = SettingTable.Interpret(loaded.Options, DefaultsFor(loaded.Model));
        return new(loaded.Model, settings) { ParameterFiles = loaded.DataFiles };
    }

    private List<VariableValue> EachVariable(Func<Variable, double[]> entries) =>
        Decisions.At(Model, [.. Model.Variables.SelectMany(entries)]);
}
