using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Units;

/// <summary>
/// The exact penalty function that stands for h: the objective plus ρ times the sum of the scaled violations.
/// </summary>
/// <param name="Scaling">The units of the variables and rows.</param>
/// <param name="Penalty">ρ.</param>
/// <param name="ObjectiveWeight">1, or 0 to seek feasibility alone.</param>
internal sealed record Merit(Scaling Scaling, double Penalty, double ObjectiveWeight = 1)
{
    /// <summary>The function that seeks feasibility alone.</summary>
    public Merit OfViolation() => this with { Penalty = 1, ObjectiveWeight = 0 };

    /// <summary>The sum of the violations, each in the unit of its row.</summary>
    public double Infeasibility(ProblemShape shape, double[] rowValues)
    {
        double sum = 0;
        for (var row = 1; row < rowValues.Length; row++)
            sum += shape.Violation(row, rowValues[row]) / Scaling.Rows[row];
        return sum;
    }

    /// <summary>The penalty term, in the objective's units.</summary>
    public double Charge(ProblemShape shape, double[] rowValues) =>
        Penalty * Scaling.Rows[0] * Infeasibility(shape, rowValues);

    public double Value(ProblemShape shape, double[] rowValues) =>
        (ObjectiveWeight * rowValues[0]) + Charge(shape, rowValues);

    /// <summary>A subgradient's entry for one row.</summary>
    public double Slope(ProblemShape shape, int row, double value)
    {
        if (row == 0)
            return ObjectiveWeight;
        return shape.Violation(row, value) > 0 ? Math.Sign(value) * Penalty * Scaling.Rows[0] / Scaling.Rows[row] : 0;
    }
}
