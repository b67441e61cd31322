using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>An expression's value, its value as a carried cut, and its slope in the variables.</summary>
internal sealed record ValueAndSlope(double Value, double CarriedValue, SparseVector Slope);

/// <summary>A measure's value and slope, as a whole and by group.</summary>
internal sealed record MeasureValue(ValueAndSlope Whole, ValueAndSlope[] Groups);

/// <summary>
/// The measures at one point, filled in from the innermost out. Each becomes an input of the kernels after it, and their slopes
/// in it are passed on to the variables by the chain rule.
/// </summary>
internal sealed class MeasureSweep
{
    private readonly CompositeForm form;

    /// <summary>Begins a sweep at a centre, or from one with a step and perhaps a new centre to carry cuts to.</summary>
    public MeasureSweep(CompositeForm form, Approximation approximation, double[] centre, LocalMode mode = LocalMode.Centre)
    {
        (this.form, Approximation, Centre, Mode) = (form, approximation, centre, mode);
        (Inputs, Values) = (new double[form.Inputs.Length], new MeasureValue?[form.Measures.Count]);
        centre.CopyTo(Inputs, 0);
        approximation.Widths.CopyTo(Inputs, form.Inputs.Widths);
        form.Anchoring.Write(approximation.Anchor ?? centre, Inputs.AsSpan(form.Inputs.Anchors));
    }

    public Approximation Approximation { get; }

    public double[] Centre { get; }

    public LocalMode Mode { get; }

    public double[] Inputs { get; }

    public MeasureValue?[] Values { get; }

    /// <summary>For each measure, the working set that was chosen here; null once they have been let go.</summary>
    public ScenarioView?[]? WorkingSets { get; set; }

    public DomainCut[] DomainCuts { get; set; } = [];

    private bool IsSmoothed => Approximation.Smoothing > 0;

    public bool IsAt(double[] point, Approximation approximation) =>
        Approximation.Scenarios == approximation.Scenarios && Approximation.Smoothing == approximation.Smoothing
        && Approximation.Thinning == approximation.Thinning && Approximation.UsesStoredCuts == approximation.UsesStoredCuts
        && BlockQuery.HaveSameBits(Approximation.Anchor, approximation.Anchor)
        && BlockQuery.HaveSameBits(Approximation.Widths, approximation.Widths) && BlockQuery.HaveSameBits(Centre, point);

    /// <summary>The question about a measure, which holds only the inputs that come before it.</summary>
    public BlockQuery Query(FormMeasure measure)
    {
        double[] inputs = [.. Inputs];
        for (var part = 0; part < form.Inputs.Widths; part += form.Inputs.Step)
            Array.Clear(inputs, part + form.Inputs.Variables + measure.Index, form.Measures.Count - measure.Index);
        return new BlockQuery(QueryKind.Cut, Approximation.Scenarios)
        {
            Measure = measure.Index,
            Mode = Mode,
            Smoothing = Approximation.Smoothing,
            Thinning = Approximation.Thinning,
            UsesStoredCuts = Approximation.UsesStoredCuts,
            Inputs = inputs,
        };
    }

    /// <summary>A measure's value from its sums, once the measures inside it are known.</summary>
    public MeasureValue ValueOf(FormMeasure measure, MeasureSums sums)
    {
        var pattern = measure.Kernels.Slopes(Mode, IsSmoothed).Patterns[0];
        var groups = Array.ConvertAll(sums.Groups, group => ReadOff(group, pattern));
        return new MeasureValue(
            groups.Length == 1 ? groups[0] : ReadOff(PairwiseSum.Of(sums.Groups, sums.Groups[0].Length), pattern), groups);
    }

    /// <summary>Makes a measure an input, given its value at the centre.</summary>
    public void Set(FormMeasure measure, MeasureValue value, double atCentre)
    {
        var input = form.Inputs.Variables + measure.Index;
        (Values[measure.Index], Inputs[input]) = (value, atCentre);
        Inputs[form.Inputs.Step + input] = Mode == LocalMode.Centre ? 0 : value.Whole.Value - atCentre;
        Inputs[form.Inputs.Target + input] = Mode == LocalMode.Carried ? value.Whole.CarriedValue : 0;
    }

    /// <summary>Evaluates scenario-free expressions, and gives a function that reads off any of them.</summary>
    public Func<int, ValueAndSlope> Evaluate(LocalKernels kernels)
    {
        var slopes = kernels.Slopes(Mode, IsSmoothed);
        var outputs = slopes.Kernel.Evaluate(Inputs);
        return k => ReadOff(outputs.AsSpan(slopes.Offsets[k]), slopes.Patterns[k]);
    }

    private ValueAndSlope ReadOff(ReadOnlySpan<double> outputs, int[] pattern)
    {
        var entries = outputs.Slice(SlopeKernel.Values, pattern.Length);
        var variables = form.Inputs.Variables;
        if (pattern.Length == 0 || pattern[^1] < variables)
            return new ValueAndSlope(outputs[0], outputs[1], new SparseVector(pattern, entries.ToArray()));

        var slope = new double[variables];
        for (var k = 0; k < pattern.Length; k++)
        {
            if (pattern[k] < variables)
                slope[pattern[k]] += entries[k];
            else if (entries[k] != 0)
                Values[pattern[k] - variables]!.Whole.Slope.AddTo(slope, entries[k]);
        }

        return new ValueAndSlope(outputs[0], outputs[1], SparseVector.Of(slope));
    }
}
