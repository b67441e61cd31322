using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The inverse of a matrix as a product of eliminations. Each divides one entry of a vector by its pivot, and subtracts
/// multiples of the result from other entries.
/// </summary>
internal sealed unsafe partial class EtaFile
{
    /// <summary>An entry this small is what rounding leaves of 0.</summary>
    public const double Negligible = 1e-14;

    private Eta[] etas = new Eta[8];
    private Entry[] entries = new Entry[8];

    public int Count { get; private set; }

    public int EntryCount { get; private set; }

    public void Clear() => (Count, EntryCount) = (0, 0);

    public void CopyFrom(EtaFile other)
    {
        (Count, EntryCount) = (other.Count, other.EntryCount);
        if (etas.Length <= Count + 1)
            etas = new Eta[Count + (Count / 2) + 8];
        if (entries.Length < EntryCount)
            entries = new Entry[(2 * EntryCount) + 32];
        Array.Copy(other.etas, etas, Count + 1);
        Array.Copy(other.entries, entries, EntryCount);
    }

    /// <summary>Adds an entry to the elimination that the next <see cref="Close"/> ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, double value)
    {
        if (EntryCount == entries.Length)
            Array.Resize(ref entries, EntryCount + (EntryCount / 2));
        entries[EntryCount++] = new Entry(row, value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Close(int pivotRow, double pivot)
    {
        if (Count + 1 == etas.Length)
            Array.Resize(ref etas, 2 * etas.Length);
        if (pivot != 1 || etas[Count].End != EntryCount)
            etas[++Count] = new Eta(pivotRow, EntryCount, 1 / pivot);
    }

    /// <summary>Appends the eliminations of another file, last first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AppendReversed(EtaFile other)
    {
        for (var e = other.Count; e > 0; e--)
        {
            for (var k = other.etas[e - 1].End; k < other.etas[e].End; k++)
                Add(other.entries[k].Row, other.entries[k].Value);
            Close(other.etas[e].Row, 1 / other.etas[e].Reciprocal);
        }
    }

    /// <summary>Applies the eliminations in order, leaving out the first <paramref name="skipped"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double[] vector, int skipped = 0)
    {
        fixed (double* v = vector)
        fixed (Eta* first = etas)
        fixed (Entry* entry = entries)
        {
            for (Eta* eta = first + skipped + 1, last = first + Count; eta <= last; eta++)
            {
                var multiple = v[eta->Row];
                if (Math.Abs(multiple) < Negligible)
                    continue;
                multiple *= eta->Reciprocal;
                v[eta->Row] = multiple;
                for (Entry* e = entry + eta[-1].End, end = entry + eta->End; e < end; e++)
                    v[e->Row] -= multiple * e->Value;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyTransposed(double[] vector)
    {
        fixed (double* v = vector)
        fixed (Eta* first = etas)
        fixed (Entry* entry = entries)
        {
            for (var eta = first + Count; eta > first; eta--)
            {
                var sum = v[eta->Row];
                for (Entry* e = entry + eta[-1].End, end = entry + eta->End; e < end; e++)
                    sum -= v[e->Row] * e->Value;
                v[eta->Row] = sum * eta->Reciprocal;
            }
        }
    }

    /// <summary>
    /// An elimination, whose entries begin where those of the one before it end. The one at index 0 is empty.
    /// </summary>
    private readonly record struct Eta(int Row, int End, double Reciprocal);

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Entry(int Row, double Value);
}
