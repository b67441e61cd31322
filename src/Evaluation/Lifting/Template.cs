using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>The constraint that a linear function lie between two sides.</summary>
internal sealed record TemplateRow(List<Entry> Body, double Lower, double Upper);

/// <summary>An own variable that is the largest of some linear functions, and with a floor at least 0.</summary>
internal sealed record Kink(int Variable, List<List<Entry>> Pieces, bool HasFloor)
{
    /// <summary>Whether it is squared, so that scenarios above its floor agree only if they are equal.</summary>
    public bool IsSquared { get; set; }
}

/// <summary>A cost that is linear or quadratic in a scenario's own variables.</summary>
/// <param name="Linear">Its linear part.</param>
/// <param name="Hessian">The entries of its Hessian, on both sides of the diagonal.</param>
/// <param name="Stage">The second stage whose least cost it is; null for the square of a kink.</param>
internal sealed record Cost(List<Entry> Linear, List<CurvedEntry> Hessian, FormFunction? Stage);

/// <summary>An expression of which a measure is taken.</summary>
/// <param name="Value">The expression.</param>
/// <param name="Threshold">For a tail, the shared variable above which it begins; null for a mean or a total.</param>
/// <param name="Tail">The probability of that tail.</param>
internal sealed record Measured(List<Entry> Value, int? Threshold = null, double Tail = 1);

/// <summary>
/// The part of an extensive form that each scenario has a copy of: its variables and its rows, with coefficients that
/// are linear in some <see cref="Lifting.Features"/> of its data.
/// </summary>
/// <remarks>
/// If the own variables have the same coefficients in all scenarios, then the mean of any feasible points meets the
/// mean of their rows. One copy with mean features is then a lower model of a whole group, by Jensen's inequality, and
/// an exact one where the group's members lie on the same side of each kink.
/// </remarks>
/// <param name="measure">The measure whose second stages it holds, if it has any.</param>
/// <param name="isWeighted">Whether its means use the scenarios' probabilities, and not equal weights.</param>
internal sealed class Template(FormMeasure? measure, bool isWeighted)
{
    public FormMeasure? Measure => measure;

    public bool IsWeighted => isWeighted;

    public Features Features { get; } = new();

    /// <summary>The features as expressions, once the template is complete.</summary>
    public Node[] Expressions { get; set; } = [];

    public List<double> Lower { get; } = [];

    public List<double> Upper { get; } = [];

    public List<TemplateRow> Rows { get; } = [];

    /// <summary>Each after those that its pieces hold.</summary>
    public List<Kink> Kinks { get; } = [];

    public List<Cost> Costs { get; } = [];

    public List<Measured> Outcomes { get; } = [];

    /// <summary>Whether one copy can stand for a group of scenarios.</summary>
    public bool IsAveraged { get; set; } = true;

    public bool HasStages => Costs.Exists(cost => cost.Stage is not null);

    /// <summary>Whether it is linear in the data, so that one group is exact for all the scenarios.</summary>
    public bool IsLinear => Rows.Count == 0 && Lower.Count == 0;

    /// <summary>The numbers that one copy takes.</summary>
    public long Size => Rows.Sum(row => (long)row.Body.Count) + Lower.Count + Features.Count;

    /// <summary>The entries of x that it depends on.</summary>
    public HashSet<int> Decisions(int variables)
    {
        HashSet<int> decisions = [];
        foreach (var entry in Rows.SelectMany(row => row.Body))
        {
            if (entry.Place == Place.Shared && entry.Index < variables)
                decisions.Add(entry.Index);
        }

        return decisions;
    }
}
