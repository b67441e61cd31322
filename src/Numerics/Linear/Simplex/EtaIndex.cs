namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// A run of eliminations that is one triangular factor: no two have the same pivot row, and none changes the pivot row
/// of an earlier one.
/// </summary>
internal sealed class EtaIndex(int rows)
{
    public const int BitsPerWord = 64;

    /// <summary>The number of eliminations in the file before the run.</summary>
    public int Skipped { get; private set; }

    public int Count { get; private set; }

    /// <summary>For each row, the place in the run of its elimination, from 1; or 0 if it has none.</summary>
    public int[] Places { get; } = new int[rows];

    /// <summary>A bit for each elimination that the present solve has still to apply.</summary>
    public ulong[] Pending { get; } = new ulong[(rows / BitsPerWord) + 1];

    public void Restart(int skipped)
    {
        Skipped = skipped;
        Count = 0;
        Array.Clear(Places);
    }

    /// <summary>Says that the next elimination of the file has its pivot in a row.</summary>
    public void Add(int row) => Places[row] = ++Count;
}
