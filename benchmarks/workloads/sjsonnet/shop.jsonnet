local Item = {
  name: error 'an item needs a name',
  cents:: 0,
  price: '%d.%02d %s' % [self.cents / 100, self.cents % 100, std.extVar('currency')],
};
local item(name, cents=5) = Item { name: name, cents: cents };
local items = [item('saw', 2000), item('nail'), item('hammer', cents=1250)];

{
  assert std.length(items) > 0 : 'the shop is empty',
  byName: { [std.asciiUpper(each.name)]: each for each in items },
  cheap: [each.name for each in items if each.cents < 1500],
  sign: std.join(', ', std.sort(std.map(function(each) each.name, items))),
  total: std.foldl(function(sum, each) sum + each.cents, items, 0),
  sale: items[0] + { cents: super.cents / 2 },
}
