namespace CompositeOpt.Formats.Tables;

/// <summary>
/// A list that becomes an array. If it was told its length rightly, it is never copied, so that a table needs only the
/// memory of its numbers.
/// </summary>
internal sealed class ColumnBuffer<T>(int expected)
    where T : struct
{
    private T[] items = GC.AllocateUninitializedArray<T>(expected);

    public int Count { get; private set; }

    public Span<T> Items => items.AsSpan(0, Count);

    public void Add(T item)
    {
        if (Count == items.Length)
            Array.Resize(ref items, Count + (Count / 2) + 1);
        items[Count] = item;
        Count++;
    }

    public void AddRange(ReadOnlySpan<T> more)
    {
        if (Count + more.Length > items.Length)
            Array.Resize(ref items, Count + Math.Max(Count / 2, more.Length));
        more.CopyTo(items.AsSpan(Count));
        Count += more.Length;
    }

    public T[] Finish()
    {
        Array.Resize(ref items, Count);
        return items;
    }
}
