<drawable class="a.C"/>
