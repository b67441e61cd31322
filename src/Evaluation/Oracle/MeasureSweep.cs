using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>An expression's value, its value as a carried cut, and its slope in the variables.</summary>
internal sealed record ValueAndSlope(double Value, double CarriedValue, SparseVector Slope)
{
    /// <summary>The linearisation after a step.</summary>
    public ValueAndSlope After(double[] step) => this with { Value = Value + Slope.Dot(step) };
}

/// <summary>A measure's value and slope, as a whole and by group.</summary>
internal sealed record MeasureValue(ValueAndSlope Whole, ValueAndSlope[] Groups)
{
    /// <summary>The linearisation after a step.</summary>
    public MeasureValue After(double[] step) => new(Whole.After(step), [.. Groups.Select(group => group.After(step))]);
}

/// <summary>
/// The measures at one point, filled in from the innermost out. Each becomes an input of the kernels after it, and
/// their slopes in it are passed on to the variables by the chain rule.
/// </summary>
internal sealed class MeasureSweep
{
    private readonly CompositeForm form;

    // The inputs for every measure that has none inside it. A copy for each would cost the square of their number.
    private double[]? withoutMeasures;

    /// <summary>Begins a sweep at a centre, or from one with a step and perhaps a centre to carry cuts to.</summary>
    public MeasureSweep(
        CompositeForm form, Approximation approximation, double[] centre, LocalMode mode = LocalMode.Centre)
    {
        this.form = form;
        Approximation = approximation;
        Centre = centre;
        Mode = mode;
        Inputs = new double[form.Inputs.Length];
        Values = new MeasureValue?[form.Measures.Count];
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
        Approximation.Scenarios == approximation.Scenarios && FidelityOf(Approximation) == FidelityOf(approximation)
        && MeasurePoint.HaveSameBits(Approximation.Anchor, approximation.Anchor)
        && MeasurePoint.HaveSameBits(Approximation.Widths, approximation.Widths)
        && MeasurePoint.HaveSameBits(Centre, point);

    /// <summary>
    /// What blocks are asked about a measure. Of the other measures it holds at most those that come before. All the
    /// other inputs must have been set by the first call.
    /// </summary>
    public MeasurePoint PointOf(FormMeasure measure) => new(Approximation.Scenarios)
    {
        Measure = measure.Index,
        Mode = Mode,
        Fidelity = FidelityOf(Approximation),
        Inputs = measure.Needs.Length > 1 ? InputsBefore(measure.Index) : withoutMeasures ??= InputsBefore(0),
    };

    /// <summary>A measure's value from its sums, once the measures inside it are known.</summary>
    public MeasureValue ValueOf(FormMeasure measure, MeasureSums sums)
    {
        var pattern = measure.Kernels.Slopes(Mode, IsSmoothed).Patterns[0];
        var groups = Array.ConvertAll(sums.Groups, group => ReadOff(group, pattern));
        var whole = groups.Length == 1
            ? groups[0]
            : ReadOff(PairwiseSum.Of(sums.Groups, sums.Groups[0].Length), pattern);
        return new MeasureValue(whole, groups);
    }

    /// <summary>Makes a measure an input, given its value at the centre.</summary>
    public void Set(FormMeasure measure, MeasureValue value, double atCentre)
    {
        var input = form.Inputs.Variables + measure.Index;
        Values[measure.Index] = value;
        Inputs[input] = atCentre;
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

    /// <summary>The smooth part of each row, once the measures in those are known.</summary>
    public Tangent[] SmoothParts()
    {
        var parts = Enumerable.Range(0, form.Rows.Length).Select(Evaluate(form.SmoothKernels));
        return [.. parts.Select(part => new Tangent(part.Value, part.Slope))];
    }

    private static Fidelity FidelityOf(Approximation approximation) =>
        new(approximation.Smoothing, approximation.Thinning, approximation.UsesStoredCuts)
        {
            RelaxesIntegers = approximation.RelaxesIntegers,
        };

    private double[] InputsBefore(int measure)
    {
        double[] inputs = [.. Inputs];
        for (var part = 0; part < form.Inputs.Widths; part += form.Inputs.Step)
            Array.Clear(inputs, part + form.Inputs.Variables + measure, form.Measures.Count - measure);
        Array.Clear(inputs, form.Inputs.TargetMeasures + measure, form.Measures.Count - measure);
        return inputs;
    }

    private ValueAndSlope ReadOff(ReadOnlySpan<double> outputs, int[] pattern)
    {
        var entries = outputs.Slice(SlopeKernel.Values, pattern.Length);
        var variables = form.Inputs.Variables;
        if (pattern.Length == 0 || pattern[^1] < variables)
            return new ValueAndSlope(outputs[0], outputs[1], new SparseVector(pattern, entries.ToArray()));

        // A limit on one measure has that measure's slope, unless zeros are to be dropped from it.
        var only = pattern.Length == 1 && entries[0] == 1 ? Values[pattern[0] - variables]!.Whole : null;
        if (only is not null && Dense.CountNonzero(only.Slope.Values) == only.Slope.Values.Length)
            return new ValueAndSlope(outputs[0], outputs[1], only.Slope);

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
