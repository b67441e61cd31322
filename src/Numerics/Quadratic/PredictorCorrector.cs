using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>Mehrotra's predictor–corrector method (1992), for masters that are large and sparse.</summary>
internal sealed class PredictorCorrector
{
    /// <summary>The <see cref="Iterate.Error"/> at which it stops at once.</summary>
    private const double Sought = 1e-12;

    /// <summary>The error at which it may stop, once it no longer makes progress.</summary>
    private const double Accepted = 1e-8;

    /// <summary>So many iterations that do not halve the error show that it makes no progress.</summary>
    private const int Patience = 4;

    /// <summary>
    /// Below this error the method is near a solution. Further away the error need not fall steadily.
    /// </summary>
    private const double Near = 1e-5;

    /// <summary>Near a solution that it cannot accept yet, it gives up after so many such iterations.</summary>
    private const int LongPatience = 40;

    /// <summary>
    /// A gap below this share of the error has fallen for many whole steps that left the residuals as they were.
    /// </summary>
    private const double SpentGap = 1e-40;

    /// <summary>Several times the iterations that a program takes if it can be solved.</summary>
    private const int IterationLimit = 200;

    /// <summary>A step goes this share of the way to the boundary, so that the next one has room.</summary>
    private const double ToBoundary = 0.995;

    /// <summary>The predictor only sets the centring, so its error in stationarity may be this large.</summary>
    private const double PredictorAccuracy = 1e-3;

    /// <summary>The error in stationarity that a step may leave, as a share of the present error.</summary>
    private const double StepAccuracy = 1e-6;

    /// <summary>The error in stationarity that rounding leaves in any case.</summary>
    private const double Rounding = 1e-14;

    /// <summary>
    /// The longest first slack, in unit steps. A step that the gradient alone sets may be far too long.
    /// </summary>
    private const double MostRoom = 1e6;

    /// <summary>The first slack where neither a cost nor a level gives a scale: the rounding of a unit step.</summary>
    private const double LeastRoom = 1e-14;

    /// <summary>
    /// The first and largest stiffness of the rows. A whole step then leaves about its inverse as their violation, and
    /// the factors keep six digits of the Hessian.
    /// </summary>
    private const double Stiffest = 1e10;

    /// <summary>The least stiffness. Softer rows would be met too slowly to be of use.</summary>
    private const double Softest = 1e4;

    /// <summary>The rows are softened when a direction misses its accuracy by this factor.</summary>
    private const double TolerableMiss = 1e4;

    /// <summary>The factor by which they are softened. It is large, since each try costs a factorisation.</summary>
    private const double Softening = 30;

    /// <summary>The factor by which they recover after each accurate direction.</summary>
    private const double Stiffening = 3;

    private readonly OneSidedProgram program;
    private readonly Iterate at;
    private readonly NewtonDirection direction;
    private readonly FarkasSearch farkas;
    private readonly double[] targets;
    private double stiffness = Stiffest;

    public PredictorCorrector(OneSidedProgram program, NormalEquations equations, CancellationToken cancellation)
    {
        this.program = program;
        at = new Iterate(program);
        direction = new NewtonDirection(program, equations, at);
        farkas = new FarkasSearch(program, cancellation);
        targets = new double[program.Inequalities];
    }

    public QuadraticSolution Run()
    {
        Start();
        var point = new double[at.Point.Length];
        var multipliers = new double[at.Multipliers.Length];
        var leastError = double.MaxValue;
        var idle = 0;
        for (var iteration = 0; iteration < IterationLimit; iteration++)
        {
            at.Measure();
            if (!double.IsFinite(at.Error))
                break;

            idle = at.Error < 0.5 * leastError ? 0 : idle + 1;
            if (at.Error < leastError)
            {
                leastError = at.Error;
                at.CopyPurified(point, multipliers);
            }

            var patience = leastError <= Accepted ? Patience : LongPatience;
            if (leastError <= Sought || (leastError <= Near && idle >= patience))
                break;
            if (at.Gap < SpentGap * leastError && idle >= Patience)
                break;
            var proof = farkas.TryAt(at);
            if (proof is not null)
                return proof;
            Step();
        }

        var status = leastError <= Accepted ? QuadraticStatus.Solved : QuadraticStatus.Inaccurate;
        return program.Restate(status, point, multipliers);
    }

    /// <summary>
    /// Starts on the central path, with slacks as long as any step could be. Too long a start costs a few iterations.
    /// </summary>
    private void Start()
    {
        var push = program.Cost.Largest();
        var room = push > 0 ? Math.Min(push / program.LeastDiagonal, MostRoom) : LeastRoom;
        for (var k = 0; k < program.Levels.Length; k++)
            room = Math.Max(room, k < targets.Length ? -program.Levels[k] : Math.Abs(program.Levels[k]));
        push = Math.Max(push, room * program.LeastDiagonal);
        for (var k = 0; k < targets.Length; k++)
        {
            at.Slacks[k] = Math.Max(room, program.Levels[k]);
            at.Multipliers[k] = push * room / at.Slacks[k];
        }
    }

    private void Step()
    {
        var accuracy = Math.Max(StepAccuracy * Math.Min(at.Error, 1), Rounding);
        var error = FindDirection(accuracy);
        while (error > TolerableMiss * accuracy && stiffness > Softest)
        {
            stiffness /= Softening;
            error = FindDirection(accuracy);
        }

        if (error <= accuracy)
            stiffness = Math.Min(Stiffening * stiffness, Stiffest);

        var share = Math.Min(1, ToBoundary * direction.LongestStep());
        Dense.Add(at.Point, share, direction.PointChange);
        Dense.Add(at.Slacks, share, direction.SlackChange);
        Dense.Add(at.Multipliers, share, direction.MultiplierChange);
    }

    /// <summary>Predicts and corrects at the present stiffness, and returns the error left in stationarity.</summary>
    private double FindDirection(double accuracy)
    {
        direction.Factor(stiffness);
        Array.Clear(targets);
        direction.Find(targets, PredictorAccuracy);
        AimAtCentralPath();
        return direction.Find(targets, accuracy);
    }

    /// <summary>Sets the corrector's targets: the better the predictor did, the smaller the gap aimed at.</summary>
    private void AimAtCentralPath()
    {
        var (slackChange, multiplierChange) = (direction.SlackChange, direction.MultiplierChange);
        var share = Math.Min(1, direction.LongestStep());
        double predictedGap = 0;
        for (var k = 0; k < targets.Length; k++)
        {
            var slack = at.Slacks[k] + share * slackChange[k];
            predictedGap += slack * (at.Multipliers[k] + share * multiplierChange[k]);
        }

        var centring = Math.Pow(predictedGap / (targets.Length * at.MeanGap), 3);
        for (var k = 0; k < targets.Length; k++)
            targets[k] = centring * at.MeanGap - share * slackChange[k] * multiplierChange[k];
    }
}
