using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The solves that keep a vector's list of entries, and the index by which they pass over idle eliminations.
internal sealed unsafe partial class EtaFile
{
    /// <summary>Indexes the eliminations after the first <paramref name="skipped"/>, up to the given one.</summary>
    public void Index(EtaIndex run, int skipped, int last)
    {
        run.Restart(skipped);
        for (var e = skipped + 1; e <= last; e++)
            run.Add(etas[e].Row);
    }

    /// <summary>Appends the transpose of a run of another file, and indexes it.</summary>
    /// <remarks>
    /// A transposed elimination gathers from its entries' rows. Here each row scatters instead, as soon as its own
    /// value is final: first the rows that have no elimination, and then the others, last first.
    /// </remarks>
    public void AppendTransposed(EtaFile other, EtaIndex run, EtaIndex transpose, int[] counts)
    {
        var (first, last) = (run.Skipped + 1, run.Skipped + run.Count);
        var given = other.entries.AsSpan(other.etas[first - 1].End..other.etas[last].End);
        Array.Clear(counts);
        foreach (var entry in given)
            counts[entry.Row]++;
        if (etas.Length <= Count + counts.Length + 1)
            Array.Resize(ref etas, 2 * (Count + counts.Length + 1));
        if (entries.Length < EntryCount + given.Length)
            Array.Resize(ref entries, 2 * (EntryCount + given.Length));

        transpose.Restart(Count);
        for (var row = 0; row < counts.Length; row++)
        {
            if (counts[row] > 0 && run.Places[row] == 0)
                Reserve(row, 1, transpose, counts);
        }

        for (var e = last; e >= first; e--)
            Reserve(other.etas[e].Row, other.etas[e].Reciprocal, transpose, counts);
        for (var e = first; e <= last; e++)
        {
            for (var k = other.etas[e - 1].End; k < other.etas[e].End; k++)
                entries[counts[other.entries[k].Row]++] = new Entry(other.etas[e].Row, other.entries[k].Value);
        }
    }

    /// <summary>Applies those eliminations of a run that the vector's entries reach.</summary>
    public void Apply(WorkVector vector, EtaIndex run)
    {
        nint count = vector.Count;
        fixed (double* v = vector.Values)
        fixed (int* listed = vector.Places, places = run.Places)
        fixed (ulong* pending = run.Pending)
        fixed (Eta* before = &etas[run.Skipped])
        fixed (Entry* entry = entries)
        {
            for (nint k = 0; k < count; k++)
                Mark(pending, places[listed[k]]);

            // An elimination marks only later ones, or bit 0, which stands for none.
            for (var word = 0; word <= run.Count / EtaIndex.BitsPerWord; word++)
            {
                var real = word == 0 ? ~1UL : ~0UL;
                for (var bits = pending[word] & real; bits != 0; bits = pending[word] & real)
                {
                    pending[word] = bits & (bits - 1);
                    var eta = before + (word * EtaIndex.BitsPerWord) + BitOperations.TrailingZeroCount(bits);
                    var multiple = v[eta->Row];
                    if (Math.Abs(multiple) < Negligible)
                        continue;
                    multiple *= eta->Reciprocal;
                    v[eta->Row] = multiple;
                    for (Entry* e = entry + eta[-1].End, end = entry + eta->End; e < end; e++)
                    {
                        count = Subtract(v, listed, count, e->Row, multiple * e->Value);
                        Mark(pending, places[e->Row]);
                    }
                }
            }
        }

        vector.Count = (int)count;
    }

    /// <summary>Applies the eliminations in order, leaving out the first <paramref name="skipped"/>.</summary>
    public void Apply(WorkVector vector, int skipped)
    {
        nint count = vector.Count;
        fixed (double* v = vector.Values)
        fixed (int* listed = vector.Places)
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
                    count = Subtract(v, listed, count, e->Row, multiple * e->Value);
            }
        }

        vector.Count = (int)count;
    }

    /// <summary>Applies the transposes of those same eliminations, last first.</summary>
    public void ApplyTransposed(WorkVector vector, int skipped)
    {
        fixed (double* v = vector.Values)
        fixed (Eta* first = etas)
        fixed (Entry* entry = entries)
        {
            for (var eta = first + Count; eta > first + skipped; eta--)
            {
                var old = v[eta->Row];
                var sum = old;
                for (Entry* e = entry + eta[-1].End, end = entry + eta->End; e < end; e++)
                    sum -= v[e->Row] * e->Value;
                if (old != 0)
                    v[eta->Row] = Math.Abs(sum) > Negligible ? sum * eta->Reciprocal : WorkVector.Trace;
                else if (Math.Abs(sum) > Negligible)
                    vector.Add(eta->Row, sum * eta->Reciprocal);
            }
        }
    }

    // A shift counts only the low six bits of the place.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Mark(ulong* pending, int place) => pending[(uint)place / EtaIndex.BitsPerWord] |= 1UL << place;

    /// <summary>Lowers an entry, lists it if it is new, and returns the length of the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Subtract(double* vector, int* listed, nint count, int row, double amount)
    {
        var old = vector[row];
        listed[count] = row;
        vector[row] = old - amount + WorkVector.Trace;
        return count + (old == 0 ? 1 : 0);
    }

    /// <summary>
    /// Adds an elimination with room for a row's entries, whose count becomes the place of the first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int row, double reciprocal, EtaIndex run, int[] counts)
    {
        var start = EntryCount;
        EntryCount += counts[row];
        counts[row] = start;
        etas[++Count] = new Eta(row, EntryCount, reciprocal);
        run.Add(row);
    }
}
