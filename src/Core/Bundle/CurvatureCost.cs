using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Estimates what a step costs with each kind of metric, in the operations of
/// <see cref="ICompositeOracle.EvaluationWork"/>. Each choice changes where two costs cross, so the time of a solve has
/// no jump at any size.
/// </summary>
internal sealed class CurvatureCost(ICompositeOracle oracle)
{
    /// <summary>About how many steps Newton's method takes, whatever the size.</summary>
    private const double NewtonSteps = 10;

    /// <summary>BFGS takes about as few with up to so many variables, and one more for each further one.</summary>
    private const int FewVariables = 20;

    /// <summary>That levels off at so many steps, unless the problem is badly conditioned.</summary>
    private const int UsualLearntSteps = 80;

    /// <summary>A solve that has taken many steps is expected to take this share of them again.</summary>
    private const double StepsToCome = 0.2;

    /// <summary>One measurement before the method stops may cost as much as so many steps.</summary>
    private const double StepsForOneMeasurement = 30;

    /// <summary>It may always cost so many evaluations, since it is made only where those are cheap.</summary>
    private const double EvaluationsForOneMeasurement = 125;

    /// <summary>A master's operations for each variable and each entry of its rows, over all its iterations.</summary>
    private const double MasterWorkPerEntry = 3000;

    /// <summary>Its operations for the squared length of each column of the metric, as in a factor.</summary>
    private const double FactorWork = 0.35;

    /// <summary>Its operations for each variable and each product of two terms of a limited-memory metric.</summary>
    private const double LowRankWork = 4;

    private int[][]? couplings;
    private HessianPattern? pattern;
    private double? factorWork;

    /// <summary>Whether a master with a dense metric costs less than one with a limited memory.</summary>
    public bool IsDenseCheaper => DenseWork(Variables) <= LimitedMemoryWork;

    /// <summary>Whether BFGS takes clearly more steps than Newton's method, so that any help is worth having.</summary>
    public bool IsLearningSlow => Variables - FewVariables > NewtonSteps;

    /// <summary>Where the Hessian may not be 0. It is known once a measurement has been found affordable.</summary>
    public HessianPattern Pattern => pattern ??= new HessianPattern(Variables, couplings!);

    private int Variables => oracle.Shape.Start.Length;

    private double LimitedMemoryWork => LowRankWork * Variables * Math.Pow(2 * Bfgs.Memory, 2);

    /// <summary>Whether to measure the Hessian at a new centre, after so many steps.</summary>
    public bool FavoursMeasuring(EvaluatedPoint centre, int stepsTaken)
    {
        var learntSteps = Math.Clamp(Variables - FewVariables, 0, UsualLearntSteps) + (StepsToCome * stepsTaken);
        return learntSteps > NewtonSteps && IsMeasuringWithin(learntSteps / NewtonSteps, 0, centre);
    }

    public bool AffordsOneMeasurement(EvaluatedPoint centre) =>
        IsMeasuringWithin(StepsForOneMeasurement, EvaluationsForOneMeasurement, centre);

    private static double DenseWork(double order) => FactorWork * order * order * order;

    /// <summary>Whether a measured step costs no more than so many learnt steps, or so many evaluations.</summary>
    private bool IsMeasuringWithin(double steps, double evaluations, EvaluatedPoint centre)
    {
        couplings ??= oracle.IsCheap ? oracle.Couplings() : null;
        if (couplings is null)
            return false;

        var entries = Variables + centre.Smooth.Sum(row => row.Gradient.Indices.Length)
            + oracle.Shape.Region.Rows.Sum(row => row.Slope.Indices.Length);
        var rowsWork = MasterWorkPerEntry * entries;

        // In evaluations, so that one whose work is unknown, and counts as infinite, leaves just the probes.
        double Step(int probes, double metricWork) => probes + 1 + ((rowsWork + metricWork) / oracle.EvaluationWork);
        var budget = Math.Max(steps * Step(0, Math.Min(DenseWork(Variables), LimitedMemoryWork)), evaluations);

        // The largest dense block may show that the pattern is not worth finding.
        var largest = couplings.Select(block => block.Length).DefaultIfEmpty().Max();
        if (Step(largest, DenseWork(largest)) > budget)
            return false;
        factorWork ??= FactorWork * Pattern.Neighbours.Sum(rows => (double)rows.Length * rows.Length);
        return Step(Pattern.Probes, factorWork.Value) <= budget;
    }
}
