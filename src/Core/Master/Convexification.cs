using CompositeOpt.Numerics.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace CompositeOpt.Core.Master;

/// <summary>The normal of a constraint that the next step is expected to keep active.</summary>
/// <param name="Direction">The normal, of length 1.</param>
/// <param name="MostCurvature">The most curvature that may be added along it.</param>
internal sealed record ActiveNormal(SparseVector Direction, double MostCurvature);

/// <summary>
/// Makes a measured Hessian H semidefinite, and changes it as little as it can on the space that the active constraints
/// leave free. At a minimum H is semidefinite on that space only. Curvature that is added across it, as σAᵀA for the
/// normals A, leaves a step along the constraints as Newton's method would take it; a shift of the diagonal does not.
/// Each block of variables that H couples is treated by itself, so that one which bends down steeply does not slow the
/// steps in all the others.
/// </summary>
internal sealed class Convexification
{
    /// <summary>A block whose entries are all below this is 0, as their squares would be.</summary>
    private const double Underflow = 1e-200;

    /// <summary>
    /// A shift raises each diagonal entry by a share of its column's size. These cover rounding, and the error of
    /// differences.
    /// </summary>
    private const double Rounding = 1e-14, Noise = 1e-6;

    /// <summary>Curvature across the constraints is added only where so many times the shift would not do.</summary>
    private const double WorthwhileRelief = 4;

    /// <summary>Rather than take a larger shift, a block that may be filled in loses its negative part.</summary>
    private const double SlightShift = 1e-3;

    /// <summary>A block of this order may always be filled in, at little cost to the master.</summary>
    private const int SmallBlock = 40;

    /// <summary>So may larger ones, if the whole matrix as such blocks has at most this sum of cubed orders.</summary>
    private const double MostFillWork = 2e6;

    /// <summary>The σ to try, as multiples of H's size. More would leave the master few digits of H.</summary>
    private static readonly double[] Stiffnesses = [1, 10, 100, 1000];

    private readonly SparseVector[] hessian;
    private readonly CancellationToken cancellation;
    private readonly bool[] isIndefinite;

    private Convexification(SparseVector[] hessian, CancellationToken cancellation)
    {
        this.hessian = hessian;
        this.cancellation = cancellation;
        isIndefinite = Array.ConvertAll(hessian, column => column.Indices.Length > 0);
    }

    /// <param name="hessian">H, without entries of 0. It is changed, and returned.</param>
    /// <param name="isAtBound">Whether each variable is at a bound, where the next step is expected to keep it.</param>
    /// <param name="normals">The other active constraints, without those variables.</param>
    /// <param name="cancellation">Stops the factorisations.</param>
    public static SparseVector[] Of(
        SparseVector[] hessian, bool[] isAtBound, IEnumerable<ActiveNormal> normals, CancellationToken cancellation)
    {
        var work = new Convexification(hessian, cancellation);
        work.SettleSemidefiniteBlocks();
        work.Decouple(isAtBound);
        if (work.isIndefinite.Contains(true))
            work.Stiffen([.. normals.Where(normal => work.MayFill(normal.Direction.Indices.Length))]);
        work.IndefiniteBlocks().ForEach(work.Raise);
        return hessian;
    }

    private bool MayFill(int order) => order <= SmallBlock || (double)order * order * hessian.Length <= MostFillWork;

    private List<int[]> IndefiniteBlocks() =>
        isIndefinite.Contains(true) ? hessian.Blocks().FindAll(block => isIndefinite[block[0]]) : [];

    private void Finish(int[] block, SparseVector[] part)
    {
        hessian.SetPart(block, part);
        foreach (var j in block)
            isIndefinite[j] = false;
    }

    /// <summary>Finishes the blocks that are semidefinite but for noise.</summary>
    private void SettleSemidefiniteBlocks()
    {
        foreach (var block in IndefiniteBlocks())
        {
            if (block is [var only] && hessian[only].Values[0] > 0)
            {
                isIndefinite[only] = false;
                continue;
            }

            var part = hessian.Part(block);
            var sizes = part.Sizes();
            var shifted = new ShiftedBlock(part, sizes, cancellation);
            if (sizes.Largest() < Underflow)
                Finish(block, Array.ConvertAll(block, _ => SparseVector.Empty));
            else if (shifted.IsDefiniteWith(Rounding))
                Finish(block, shifted.With(Rounding));
            else if (shifted.IsDefiniteWith(Noise))
                Raise(block);
        }
    }

    /// <summary>Leaves a variable at a bound only its own curvature, and none that is negative.</summary>
    private void Decouple(bool[] isAtBound)
    {
        bool[] isHeld = [.. isAtBound.Zip(isIndefinite, (atBound, indefinite) => atBound && indefinite)];
        if (!isHeld.Contains(true))
            return;

        for (var j = 0; j < hessian.Length; j++)
        {
            hessian[j] = hessian[j].Where((i, value) => i == j ? value > 0 || !isHeld[j] : !isHeld[i] && !isHeld[j]);
            isIndefinite[j] &= hessian[j].Indices.Length > 0;
        }

        SettleSemidefiniteBlocks();
    }

    /// <summary>Finishes the blocks, as the normals join them, that σAᵀA helps.</summary>
    private void Stiffen(ActiveNormal[] normals)
    {
        if (normals.Length == 0)
            return;

        var size = hessian.Sizes().Where((_, j) => isIndefinite[j]).Max();
        var across = Array.ConvertAll(Stiffnesses, s => new Lazy<SparseVector[]>(() => Across(normals, s * size)));
        var mustShift = IndefiniteBlocks().Where(block => !MayFill(block.Length)).Select(block => block[0]).ToHashSet();
        var joined = hessian.Plus(1, across[^1].Value).Blocks();
        foreach (var block in joined.FindAll(block => Array.Exists(block, j => isIndefinite[j])))
        {
            var part = hessian.Part(block);
            double[] sizes = [.. ShiftedBlock.Deficits(part).Select((entry, k) => isIndefinite[block[k]] ? entry : 0)];
            ShiftedBlock Stiffened(Lazy<SparseVector[]> added)
            {
                var sum = part.Plus(1, added.Value.Part(block));
                return new ShiftedBlock(sum.Plus(Rounding * Stiffnesses[^1], sum.Sizes()), sizes, cancellation);
            }

            var stiffest = Stiffened(across[^1]);
            if (!mustShift.Overlaps(block) && !stiffest.IsDefiniteWith(SlightShift))
                continue;

            // A variable without curvature has a pivot of 0, which is no fault.
            var shift = stiffest.LeastShift();
            var own = part.Plus(Rounding, SlopeArithmetic.Filled(block.Length, size));
            if (new ShiftedBlock(own, sizes, cancellation).IsDefiniteWith(WorthwhileRelief * shift))
                continue;

            if (across.Select(Stiffened).FirstOrDefault(sum => sum.IsDefiniteWith(shift)) is { } softest)
                Finish(block, softest.With(shift));
        }
    }

    /// <summary>σAᵀA, with a smaller σ for each normal that allows no more.</summary>
    private SparseVector[] Across(ActiveNormal[] normals, double curvature)
    {
        var columns = Array.ConvertAll(hessian, _ => SparseVector.Empty);
        foreach (var (direction, most) in normals)
        {
            var weight = Math.Min(curvature, most);
            foreach (var (j, entry) in direction.Indices.Zip(direction.Values))
                columns[j] = columns[j].Plus(weight * entry, direction);
        }

        return columns;
    }

    /// <summary>Takes a block's negative part away; or, if it must stay sparse, gives it the least shift.</summary>
    private void Raise(int[] block)
    {
        var part = hessian.Part(block);
        var shifted = MayFill(block.Length) ? null : new ShiftedBlock(part, ShiftedBlock.Deficits(part), cancellation);
        Finish(block, shifted?.With(shifted.LeastShift()) ?? WithoutNegativePart(part));
    }

    private static SparseVector[] WithoutNegativePart(SparseVector[] part)
    {
        var n = part.Length;
        var spectrum = Matrix<double>.Build.Dense(n, n, part.ToDense()).Evd(Symmetricity.Symmetric);
        var positive = new double[n * n];
        for (var k = 0; k < n; k++)
        {
            var value = spectrum.EigenValues[k].Real;
            var vector = spectrum.EigenVectors.Column(k).ToArray();
            for (var i = 0; i < n && value > 0; i++)
                Dense.Add(positive.AsSpan(i * n, n), value * vector[i], vector);
        }

        return SymmetricColumns.Of(positive, n);
    }
}
