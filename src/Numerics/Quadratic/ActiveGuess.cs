using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The primal–dual active-set method of Hintermüller, Ito and Kunisch (2002), from the rows that are active at the
/// centre. A round holds the guessed rows as equations, and then takes in all that are violated and lets go of all that
/// pull the wrong way. It need not converge, but one master's active set is mostly the next one's, and then a few
/// factorisations do what takes an interior point thirty.
/// </summary>
internal sealed class ActiveGuess(OneSidedProgram program, NormalEquations equations)
{
    /// <summary>The <see cref="Iterate.Error"/> that is accepted, which leaves a few digits for conditioning.</summary>
    private const double Accepted = 1e-10;

    /// <summary>The error beyond which no more steps are taken on a face.</summary>
    private const double Sought = 1e-13;

    /// <summary>The weight of an active row over the largest curvature. Each step gains about as many digits.</summary>
    private const double Stiffness = 1e8;

    /// <summary>More steps than this on one face show that its equations have no solution, or a poor one.</summary>
    private const int MostSteps = 4;

    /// <summary>A round costs about an iteration of the interior point, so these add a third to it at worst.</summary>
    private const int MostRounds = 10;

    /// <summary>It gives up after so many rounds that change no fewer rows than an earlier one did.</summary>
    private const int Patience = 2;

    /// <summary>A violation or a multiplier below this share of its equation's terms is rounding.</summary>
    private const double Rounding = 1e-14;

    private readonly Iterate at = new(program);
    private readonly bool[] isActive = new bool[program.Rows.Length];
    private readonly double[] weights = new double[program.Rows.Length];

    /// <summary>The solution; null if the guess did not lead to it.</summary>
    public QuadraticSolution? Run()
    {
        Guess();
        var direction = new NewtonDirection(program, equations, at);
        var (fewest, idle) = (int.MaxValue, 0);
        for (var round = 0; round < MostRounds && idle < Patience; round++)
        {
            Hold(direction);
            Step(direction);
            var changes = Mend();
            for (var step = 1; changes == 0 && step < MostSteps && at.Error > Sought; step++)
            {
                Step(direction);
                changes = Mend();
            }

            if (changes == 0 || !double.IsFinite(at.Error))
                break;
            idle = changes < fewest ? 0 : idle + 1;
            fewest = Math.Min(fewest, changes);
        }

        return Solution();
    }

    /// <summary>
    /// A row with no more room than the worst violation is taken for active, which takes both sides of a penalised
    /// equality. A bound is active only if the centre is on it.
    /// </summary>
    private void Guess()
    {
        double violation = 0;
        foreach (var level in program.Levels.AsSpan(0, program.Inequalities))
            violation = Math.Max(violation, -level);
        var isLikely = program.LikelyActive();
        for (var k = 0; k < isActive.Length; k++)
        {
            var room = program.IsBound(k) ? 0 : violation;
            isActive[k] = k >= program.Inequalities || isLikely[k] || program.Levels[k] <= room;
        }
    }

    /// <summary>Factors for the present guess, and returns to the centre.</summary>
    private void Hold(NewtonDirection direction)
    {
        var weight = Stiffness * program.Hessian.Diagonal.Largest();
        for (var k = 0; k < weights.Length; k++)
            weights[k] = isActive[k] ? weight : 0;
        direction.Factor(weights);
        Array.Clear(at.Point);
        Array.Clear(at.Multipliers);
        Measure();
    }

    private void Step(NewtonDirection direction)
    {
        direction.FindOnFace(Sought);
        Dense.Add(at.Point, 1, direction.PointChange);
        Dense.Add(at.Multipliers, 1, direction.MultiplierChange);
        Measure();
    }

    /// <summary>Measures with no slack in the active rows, and with as much as they have in the others.</summary>
    private void Measure()
    {
        for (var k = 0; k < program.Inequalities; k++)
            at.Slacks[k] = isActive[k] ? 0 : Math.Max(0, program.Levels[k] - Dense.Dot(program.Rows[k], at.Point));
        at.Measure();
    }

    private int Mend()
    {
        var changes = 0;
        for (var k = 0; k < program.Inequalities; k++)
        {
            var isWrong = isActive[k]
                ? at.Multipliers[k] < -Rounding * at.Forces[k]
                : at.Slacks[k] == 0 && at.PrimalResidual[k] > Rounding * at.Lengths[k];
            isActive[k] ^= isWrong;
            changes += isWrong ? 1 : 0;
        }

        return changes;
    }

    private QuadraticSolution? Solution()
    {
        for (var k = 0; k < program.Inequalities; k++)
            at.Multipliers[k] = Math.Max(0, at.Multipliers[k]);
        Measure();
        if (!(at.Error <= Accepted))
            return null;

        var (point, multipliers) = (new double[at.Point.Length], new double[at.Multipliers.Length]);
        at.CopyPurified(point, multipliers);
        return program.Restate(QuadraticStatus.Solved, point, multipliers);
    }
}
