using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// A model's terms as a master problem holds them: the shared part of its <see cref="LiftedForm"/>, and a copy of a
/// template for each group of scenarios.
/// </summary>
/// <remarks>
/// A copy keeps its rows and the numbers of its variables while its group lasts. The variables of a group that has been
/// split stay behind, fixed at 0.
/// </remarks>
internal sealed class ModelRelaxation : IRelaxation
{
    private readonly CompositeForm form;
    private readonly Centres centres;
    private readonly LiftedForm lifted;
    private readonly HeldScenarios[] held;
    private readonly Dictionary<Template, HeldScenarios> heldOf;
    private int variables;

    public ModelRelaxation(CompositeForm form, IScenarioBlocks blocks, Centres centres)
    {
        this.form = form;
        this.centres = centres;
        lifted = LiftedForm.Of(form);
        held = [.. lifted.Templates.Select((_, index) => new HeldScenarios(form, index, blocks))];
        heldOf = held.ToDictionary(scenarios => scenarios.Template);
        variables = Leading;
    }

    public int Leading => form.Inputs.Variables + lifted.Shared.Lower.Count;

    private long Scenarios => form.Model.Scenarios?.Count ?? 0;

    public bool IsAffine(int row) => form.HasAffineSmoothPart[row];

    public async Task<Tangent[]> SmoothPartsAsync(double[] point, CancellationToken cancellation)
    {
        var sweep = new MeasureSweep(form, new Approximation(Scenarios, 0, new double[form.Rows.Length]), point);
        foreach (var measure in form.Measures.Where(measure => measure.Role != MeasureRole.Outer))
            await centres.AddAsync(sweep, measure, null, cancellation);
        return sweep.SmoothParts();
    }

    public async Task<LiftedTerms?> TermsAsync(CancellationToken cancellation)
    {
        if (held.Sum(scenarios => scenarios.Size) > HoldingChoice.MostHeld)
            return null;

        var inputs = await InputsAsync([], cancellation);
        foreach (var scenarios in held)
        {
            var isFinite = await scenarios.FetchAsync(inputs, Allot, cancellation);
            if (!isFinite)
                return null;
        }

        var features = SharedFeatures(inputs);
        var sum = new SparseSum(variables);
        List<LinearRow> rows = [];
        foreach (var (body, lower, upper) in lifted.Shared.Rows)
        {
            var (constant, slope) = WrittenOut(body, features, sum);
            rows.Add(new LinearRow(slope, lower - constant, upper - constant, ""));
        }

        foreach (var copy in held.SelectMany(scenarios => scenarios.Copies))
            rows.AddRange(copy.Rows);
        var sums = Array.ConvertAll(lifted.RowTerms, terms => WrittenOut(terms, features, sum));
        var terms = new LiftedTerms(Bounds(own => own.Lower), Bounds(own => own.Upper), rows, sums, Hessian(features));
        var isPilot = Array.Exists(held, scenarios => scenarios.IsPilot);
        return double.IsFinite(features.Largest()) ? terms with { IsPilot = isPilot } : null;
    }

    public async Task<bool> RefineAsync(double[]? point, CancellationToken cancellation)
    {
        var inputs = await InputsAsync(point?[..form.Inputs.Variables] ?? [], cancellation);
        var isRefined = false;
        foreach (var scenarios in held)
            isRefined |= await scenarios.RefineAsync(inputs, point, cancellation);
        return isRefined;
    }

    private int Allot(int count)
    {
        variables += count;
        return variables - count;
    }

    /// <summary>The form's inputs with a decision, and with the measures of the data.</summary>
    private async Task<double[]> InputsAsync(double[] decision, CancellationToken cancellation)
    {
        var inputs = (double[])(await centres.OriginAsync(Scenarios, cancellation)).Inputs.Clone();
        decision.CopyTo(inputs, 0);
        return inputs;
    }

    private double[] SharedFeatures(double[] inputs)
    {
        var sheet = new Sheet(lifted.Shared.Expressions, Sheet.WidestVector);
        sheet.MoveTo([], inputs);
        return Array.ConvertAll(lifted.Shared.Expressions, feature => sheet[feature][0]);
    }

    private double[] Bounds(Func<Template, List<double>> side)
    {
        var bounds = new double[variables - form.Inputs.Variables];
        side(lifted.Shared).CopyTo(bounds);
        foreach (var scenarios in held)
        {
            foreach (var copy in scenarios.Copies)
                side(scenarios.Template).CopyTo(bounds, copy.FirstOwn - form.Inputs.Variables);
        }

        return bounds;
    }

    /// <summary>A shared function, with each sum over the scenarios taken over the copies.</summary>
    private Tangent WrittenOut(List<Entry> function, double[] features, SparseSum sum)
    {
        var (constant, shared) = new RowPattern(function).Copy(features, firstOwn: 0);
        sum.Add(shared, 1);
        foreach (var (over, copy, weight) in Summed(function, features))
        {
            var (value, slope) = copy.Summands[over].Linear;
            constant += weight * value;
            sum.Add(slope, weight);
        }

        return new Tangent(constant, sum.Take());
    }

    /// <summary>That of the objective's terms; null if they are linear.</summary>
    private SparseMatrix? Hessian(double[] features)
    {
        if (lifted.Sums.TrueForAll(sum => sum.Hessian.Count == 0))
            return null;

        var rows = new List<SparseVector>?[variables];
        foreach (var (over, copy, weight) in Summed(lifted.RowTerms[0], features))
        {
            var values = copy.Summands[over].Hessian;
            for (var k = 0; k < values.Length; k++)
            {
                var (row, column, _, _) = over.Hessian[k];
                rows[copy.FirstOwn + row] ??= [];
                rows[copy.FirstOwn + row]!.Add(new([copy.FirstOwn + column], [weight * values[k]]));
            }
        }

        var sum = new SparseSum(variables);
        SparseVector Collected(List<SparseVector>? parts)
        {
            parts?.ForEach(part => sum.Add(part, 1));
            return sum.Take();
        }

        return SparseMatrix.OfRows(Array.ConvertAll(rows, Collected), variables);
    }

    /// <summary>Each copy that the sums in a shared function run over, with its weight there.</summary>
    private IEnumerable<WeightedCopy> Summed(List<Entry> function, double[] features)
    {
        foreach (var (_, index, feature, factor) in function.Where(entry => entry.Place == Place.Sum))
        {
            var sum = lifted.Sums[index];
            foreach (var copy in heldOf[sum.Template].Copies)
                yield return new WeightedCopy(sum, copy, factor * features[feature] * sum.Unit * copy.Mass);
        }
    }

    private sealed record WeightedCopy(ScenarioSum Sum, GroupCopy Copy, double Weight);
}
