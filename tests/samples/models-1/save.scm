;; How the first release made mbase/shop.scm, which has the text of its ready models.
(load "shop.scm")
(save-model shop)
