using System.Diagnostics.CodeAnalysis;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// A convex combination of the tangents of a smooth convex problem at points around a centre. It lies below the
/// problem, and has nearly the slope that the problem has at the same combination of the points.
/// </summary>
internal sealed class Aggregate
{
    private readonly TangentModel tangents;

    /// <param name="shape">The problem, whose terms have cuts that hold everywhere.</param>
    /// <param name="centre">Its value at the centre.</param>
    /// <param name="first">A model there, and its multipliers.</param>
    public Aggregate(ProblemShape shape, EvaluatedPoint centre, Evidence first)
    {
        OwnTerms = shape.Terms.Length;
        tangents = new TangentModel(shape, centre, first.Model.Cuts);
        Mean = centre.Point;
        Reweigh(first.Multipliers);
    }

    /// <summary>The number of the problem's own terms. Those after them are the smooth parts.</summary>
    public int OwnTerms { get; }

    /// <summary>The combination of the points.</summary>
    public double[] Mean { get; private set; }

    public Evidence Evidence { get; private set; }

    public Lagrangian Sum { get; private set; }

    /// <summary>From the centre to the mean.</summary>
    public double[] Offset => new Probe(tangents.Centre.Point, Mean).Displacement();

    /// <summary>The value of the sum at the mean.</summary>
    public double Value => Sum.Level + Sum.Slope.Dot(Offset);

    /// <summary>Takes new weights. A cut that they do not reach gets none.</summary>
    [MemberNotNull(nameof(Evidence), nameof(Sum))]
    public void Reweigh(Multipliers weights)
    {
        var model = tangents.Current();
        double[] cuts = [.. weights.Cuts, .. new double[model.Cuts.Count - weights.Cuts.Length]];
        Sum = new Lagrangian(new Evidence(model, weights with { Cuts = cuts }));
        Evidence = new Evidence(model, Sum.Multipliers);
    }

    /// <summary>What the slope of the sum would gain if a point had all the weight.</summary>
    public double[] SlopeChange(EvaluatedPoint at)
    {
        var change = new double[Mean.Length];
        var (model, weights) = Evidence;
        foreach (var term in model.Shape.Terms.AsSpan(OwnTerms))
            Dense.Add(change, weights.Rows[term.Row], at.Smooth[term.Row].Gradient);
        for (var k = 0; k < model.Cuts.Count; k++)
        {
            if (model.Cuts[k].Term >= OwnTerms && weights.Cuts[k] > 0)
                Dense.Add(change, -weights.Cuts[k], model.Cuts[k].Slope);
        }

        return change;
    }

    /// <summary>Gives a point a share of the weight, and the earlier ones the rest.</summary>
    public void Mix(EvaluatedPoint at, double share)
    {
        tangents.AddAll(at);
        var model = tangents.Current();
        var before = Evidence.Multipliers;
        var cuts = new double[model.Cuts.Count];
        for (var k = 0; k < cuts.Length; k++)
        {
            var term = model.Cuts[k].Term;
            if (k < before.Cuts.Length)
                cuts[k] = term < OwnTerms ? before.Cuts[k] : (1 - share) * before.Cuts[k];
            else if (term >= OwnTerms)
                cuts[k] = share * before.Rows[model.Shape.Terms[term].Row];
        }

        double[] mean = [.. Mean.Zip(at.Point, (old, added) => old + (share * (added - old)))];
        Mean = share == 1 ? at.Point : model.Shape.Region.Clamp(mean);
        Reweigh(before with { Cuts = cuts });
    }
}
