using System.Text;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>
/// What the parser is shown of a file: the text with <c>[0]</c> for each of some lists of numbers. It takes a hundred
/// times as long over a number as reading that does.
/// </summary>
/// <remarks>
/// Only the parser can tell whether brackets make a list or are part of a formula. So the reader reports those that it
/// meets as lists, and if there are others, reads the file again with those written out.
/// </remarks>
internal sealed class AbridgedText
{
    private readonly List<NumberList> lists;

    // For each list, the position in the abridged text of the 0 that stands for it.
    private readonly List<int> standIns = [];

    public AbridgedText(string whole, List<NumberList> lists)
    {
        this.lists = lists;
        var text = new StringBuilder();
        var copied = 0;
        foreach (var list in lists)
        {
            text.Append(whole, copied, list.Open + 1 - copied);
            standIns.Add(text.Length);
            text.Append('0');
            copied = list.Close;
        }

        Text = lists.Count == 0 ? whole : text.Append(whole, copied, whole.Length - copied).ToString();
    }

    public string Text { get; }

    /// <summary>The lists that the parser has read as such.</summary>
    public List<NumberList> Met { get; } = [];

    public bool HasMetAll => Met.Count == lists.Count;

    /// <summary>The position in the whole text of one in the abridged text.</summary>
    public int InWhole(long position)
    {
        var found = standIns.BinarySearch((int)position);
        var before = (found >= 0 ? found : ~found) - 1;
        return before < 0 ? (int)position : lists[before].Close + (int)position - standIns[before] - 1;
    }

    /// <summary>The list, if any, for which the first item of one in brackets stands. It counts as met.</summary>
    public NumberList? Meet(long firstItem)
    {
        var found = standIns.BinarySearch((int)firstItem);
        if (found < 0)
            return null;
        Met.Add(lists[found]);
        return lists[found];
    }
}
